// The threads of the CPU device. Not OpenMP, whose threads do not survive a fork.
#pragma once
#include <atomic>
#include <chrono>
#include <functional>

namespace runtime {

// What the threads of one launch share.
struct Launch {
  static constexpr int MOST_LOOPS = 4;
  static constexpr int MOST_SLICES = 8;
  struct alignas(64) Cursor {
    std::atomic<long long> next{0};
  };

  std::function<void()> kernel;
  std::function<bool()> should_stop;  // Asked now and then, by the calling thread alone.
  int threads = 1;
  std::atomic<bool> stopped{false};
  std::atomic<bool> out_of_memory{false};
  Cursor cursors[MOST_LOOPS][MOST_SLICES];
};

// One thread's part in a launch.
class Worker {
 public:
  // The calling thread has seat 0.
  Worker(Launch& launch, int seat) : launch_(launch), seat_(seat) {}

  void run();
  int threads() const { return launch_.threads; }
  int seat() const { return seat_; }
  // The shared positions of the kernel's next loop, one for each slice.
  Launch::Cursor* next_cursors() { return launch_.cursors[loops_++]; }
  // Whether to abandon the kernel. Its output is then thrown away.
  __attribute__((noinline)) bool interrupted();

 private:
  Launch& launch_;
  const int seat_;
  int loops_ = 0;
  std::chrono::steady_clock::time_point last_asked_ = std::chrono::steady_clock::now();
};

Worker& this_worker();

// Runs the kernel on the calling thread and on as many others as are free, up to launch.threads.
void run(Launch& launch);

}  // namespace runtime
