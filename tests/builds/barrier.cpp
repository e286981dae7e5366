// A grid of host threads for the text of CUDA's loop, which barrier.py provides. Each step reads
// what other blocks wrote in the last one, without atomics, so only the barrier orders them.
#include <algorithm>
#include <barrier>
#include <cstdlib>
#include <deque>
#include <thread>
#include <vector>

using i64 = long long;
using u32 = unsigned;
#define DEVICE inline

constexpr int BLOCKS = 6, THREADS = 2, STEPS = 600;

struct Index {
  int x;
};
struct Csr {
  const i64* offsets;
  i64 n;
};
struct Block {
  int team = 0;
  std::barrier<> barrier{THREADS};
};

thread_local Index threadIdx, blockIdx;
constexpr Index gridDim{BLOCKS};
std::deque<Block> blocks(BLOCKS);

#define team_blocks blocks[blockIdx.x].team
void __syncthreads() { blocks[blockIdx.x].barrier.arrive_and_wait(); }
void __nanosleep(u32) { std::this_thread::yield(); }
template <class T>
T minimum(T a, T b) {
  return std::min(a, b);
}

#include "barrier_text.h"

struct State {
  i64 steps, team, last_team;
};

i64 words[64];
i64 written[2][BLOCKS][THREADS];

void kernel(Loop loop) {
  State& state = loop.state<State>();
  const auto check_last_step = [&](i64 step) {
    for (int block = 0; block < state.last_team; ++block) {
      for (const i64 value : written[step % 2][block]) {
        if (value != step) std::abort();
      }
    }
  };
  const auto plan = [&]() -> i64 {
    state.last_team = state.team;
    check_last_step(state.steps);
    state.team = (++state.steps * 2654435761 >> 7) % BLOCKS + 1;
    return state.steps == STEPS ? 0 : state.team;
  };
  repeat(loop, plan, [&] {
    check_last_step(state.steps - 1);
    written[state.steps % 2][blockIdx.x][threadIdx.x] = state.steps;
  });
}

int main() {
  while (!words[Loop::IS_FINISHED]) {
    const Loop loop{words, Loop::WHOLE, words[Loop::SIGNALS], 500, 1, BLOCKS};
    std::vector<std::jthread> grid;
    for (int k = 0; k < BLOCKS * THREADS; ++k) {
      grid.emplace_back([=] {
        blockIdx.x = k / THREADS, threadIdx.x = k % THREADS;
        kernel(loop);
      });
    }
  }
  return words[0] != STEPS;
}
