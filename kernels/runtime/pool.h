// The threads of the CPU device. Not OpenMP, whose threads do not survive a fork.
#pragma once
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

namespace runtime {

// The processor time of a launch on several threads, in nanoseconds.
struct TeamTime {
  long long total = 0;
  long long caller = 0;
  // The most that one thread would have had with a core of its own. Where threads share cores,
  // those that happen to run take every chunk, so the chunks are dealt again, each to the least
  // busy.
  long long busiest = 0;
};

// While it is set, the calling thread's launches on several threads add their times to it.
extern thread_local std::vector<TeamTime>* team_times;

// What the threads of one launch share.
struct Launch {
  std::function<void()> kernel;
  std::function<bool()> should_stop;  // Asked now and then, by the calling thread alone.
  int threads = 1;
  bool is_one_step = false;  // Of a loop that another launch drives.
  bool may_spin = false;  // Whether each thread has a core, so that a busy wait holds up no other.
  std::atomic<bool> stopped{false};
  std::atomic<bool> out_of_memory{false};

  std::mutex mutex;
  std::condition_variable progressed;
  std::vector<std::shared_ptr<void>> objects;

  // Only if it is timed: the chunks' time by thread, and the most that one spent outside chunks.
  std::vector<long long> dealt;
  long long most_outside = 0;
  long long total = 0;
};

// Of the calling thread, in nanoseconds.
long long processor_time();

// One thread's part in a launch.
class Worker {
 public:
  // The calling thread has rank 0.
  Worker(Launch& launch, int rank) : launch_(launch), rank_(rank) {}

  void run();
  int threads() const { return launch_.threads; }
  int rank() const { return rank_; }

  // Runs the kernel again on this many threads, for each of which is_in_team() holds.
  __attribute__((noinline)) void run_with_team(int threads);
  bool is_in_team() const { return launch_.is_one_step; }

  // The k-th call gives every thread the same object, which the first to arrive has built.
  template <class T, class... Arguments>
  __attribute__((noinline)) T& share(Arguments... arguments) {
    const std::lock_guard<std::mutex> lock(launch_.mutex);
    if (shared_ == launch_.objects.size()) {
      launch_.objects.push_back(std::make_shared<T>(arguments...));
    }
    return *static_cast<T*>(launch_.objects[shared_++].get());
  }

  // Takes `done` items off those that are `left`, and waits until the other threads have done the
  // rest, whose writes are then visible. Returns false if the launch was interrupted.
  bool wait_for_rest(std::atomic<long long>& left, long long done);

  // Around each chunk of a loop.
  void begin_chunk() {
    if (!launch_.dealt.empty()) chunk_began_ = processor_time();
  }
  void end_chunk() {
    if (!launch_.dealt.empty()) deal_chunk();
  }

  // Whether to abandon the kernel. Its output is then thrown away.
  __attribute__((noinline)) bool interrupted();

 private:
  __attribute__((noinline)) void deal_chunk();

  Launch& launch_;
  const int rank_;
  std::size_t shared_ = 0;
  long long chunk_began_ = 0, in_chunks_ = 0;
  std::chrono::steady_clock::time_point last_asked_ = std::chrono::steady_clock::now();
};

Worker& this_worker();

// Runs the kernel on the calling thread and on as many others as are free, up to launch.threads.
void run(Launch& launch);

}  // namespace runtime
