// CUDA's loop: a cooperative launch, with a grid barrier between steps.
//
// A step's team is the first blocks of the grid. The last of them to arrive at the barrier plans
// the next step, and signals its team. The other blocks only watch the signal, and a team of one
// block goes on without it. The orders are those of cooperative_groups, whose header is slow to
// compile. tests/builds/barrier.py runs this text on host threads, under the thread sanitizer.
#pragma once

constexpr u32 FIRST_POLL_NANOSECONDS = 32;
constexpr u32 LAST_POLL_NANOSECONDS = 1024;
constexpr int TEAM_BITS = 20;

// The work of a step that may read every row. A warp takes a whole tile, so fewer blocks are
// needed.
DEVICE i64 pass_work(const Csr& graph) { return (graph.n + graph.offsets[graph.n]) / 4 + 1; }

DEVICE i64 arrive(i64* count) {
  i64 before;
  asm volatile("atom.acq_rel.gpu.global.add.u64 %0, [%1], 1;"
               : "=l"(before)
               : "l"(__cvta_generic_to_global(count))
               : "memory");
  return before + 1;
}

DEVICE void store_release(i64* at, i64 value) {
  asm volatile("st.release.gpu.global.u64 [%0], %1;"
               :
               : "l"(__cvta_generic_to_global(at)), "l"(value)
               : "memory");
}

DEVICE i64 load_relaxed(const i64* at) {
  i64 value;
  asm volatile("ld.relaxed.gpu.global.u64 %0, [%1];"
               : "=l"(value)
               : "l"(__cvta_generic_to_global(at))
               : "memory");
  return value;
}

DEVICE i64 load_acquire(const i64* at) {
  i64 value;
  asm volatile("ld.acquire.gpu.global.u64 %0, [%1];"
               : "=l"(value)
               : "l"(__cvta_generic_to_global(at))
               : "memory");
  return value;
}

// For a block's first thread. Returns the next team that has this block in it, or 0 at the end.
// Signals are numbered, and `seen` is the last that this block has acted on. It cannot miss one
// that is meant for it, since the team would wait for it.
template <class Plan>
DEVICE int meet(const Loop& loop, int team, i64& seen, Plan plan) {
  const int block = blockIdx.x;
  i64* const words = loop.words;
  if (block < team && (team == 1 || arrive(words + Loop::ARRIVED) == team)) {
    if (team > 1) words[Loop::ARRIVED] = 0;
    const int next = plan_team(loop, plan);
    if (loop.mode == Loop::PLAN_ONLY) return 0;
    if (team == 1 && next == 1) return 1;
    store_release(words + Loop::SIGNAL, ++words[Loop::SIGNALS] << TEAM_BITS | next);
  }
  // An acquiring load empties the L1 cache, which working blocks share with this one. So it comes
  // only once, when the signal can no longer change.
  for (u32 pause = FIRST_POLL_NANOSECONDS;; pause = minimum(2 * pause, LAST_POLL_NANOSECONDS)) {
    const i64 signal = load_relaxed(words + Loop::SIGNAL);
    const int next = signal & ((1 << TEAM_BITS) - 1);
    if (signal >> TEAM_BITS > seen && (next == 0 || block < next)) {
      seen = load_acquire(words + Loop::SIGNAL) >> TEAM_BITS;
      return next;
    }
    __nanosleep(pause);
  }
}

// Without a cooperative launch, the host launches the plan and the step in turn, and may go on
// for a little after the end.
template <class Plan, class Step>
DEVICE void repeat(Loop loop, Plan plan, Step step) {
  if (loop.mode == Loop::WHOLE) loop.max_team = gridDim.x;  // CuPy may shrink a grid to fit.
  i64 seen = loop.signals_before;
#pragma unroll 1
  for (int team = 1;;) {
    if (threadIdx.x == 0) {
      const bool is_late = loop.mode != Loop::WHOLE && loop.words[Loop::IS_FINISHED];
      team_blocks = is_late                        ? 0
                    : loop.mode == Loop::STEP_ONLY ? gridDim.x
                                                   : meet(loop, team, seen, plan);
    }
    __syncthreads();
    if ((team = team_blocks) == 0) return;
    step();
    if (loop.mode == Loop::STEP_ONLY) return;
    __syncthreads();
  }
}
