// The threads of the CPU device. Not OpenMP, whose threads do not survive a fork.
#pragma once
#include <atomic>
#include <chrono>
#include <functional>

namespace runtime {

// What the threads of one launch share.
struct Launch {
  static constexpr int MOST_LOOPS = 4;

  std::function<void()> kernel;
  std::function<bool()> should_stop;  // Asked now and then, by the calling thread alone.
  int threads = 1;
  std::atomic<bool> stopped{false};
  std::atomic<bool> out_of_memory{false};
  alignas(64) std::atomic<long long> cursors[MOST_LOOPS] = {};
};

// One thread's part in a launch.
class Worker {
 public:
  Worker(Launch& launch, bool is_caller) : launch_(launch), is_caller_(is_caller) {}

  void run();
  int threads() const { return launch_.threads; }
  // The shared position of the kernel's next loop.
  std::atomic<long long>& next_cursor() { return launch_.cursors[loops_++]; }
  // Whether to abandon the kernel. Its output is then thrown away.
  __attribute__((noinline)) bool interrupted();

 private:
  Launch& launch_;
  const bool is_caller_;
  int loops_ = 0;
  std::chrono::steady_clock::time_point last_asked_ = std::chrono::steady_clock::now();
};

Worker& this_worker();

// Runs the kernel on the calling thread and on as many others as are free, up to launch.threads.
void run(Launch& launch);

}  // namespace runtime
