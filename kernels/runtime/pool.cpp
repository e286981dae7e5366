#include "runtime/pool.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

#include <algorithm>
#include <deque>
#include <new>
#include <system_error>
#include <thread>

namespace runtime {
namespace {

using Clock = std::chrono::steady_clock;

// Launches come in bursts, and waking a sleeping thread takes longer than many of them run.
constexpr auto SPIN_TIME = std::chrono::microseconds(200);
constexpr auto SIGNAL_CHECK_INTERVAL = std::chrono::milliseconds(50);

thread_local Worker* current_worker = nullptr;

template <class Done>
void spin_until(Done done) {
  const auto deadline = Clock::now() + SPIN_TIME;
  while (!done() && Clock::now() < deadline) std::this_thread::yield();
}

// Helpers keep their ranks, from 1 up, so a small launch leaves all but the first few asleep.
class Pool {
 public:
  void run(Launch& launch) {
    const bool is_timed = launch.threads > 1 && team_times != nullptr;
    const long long began = is_timed ? processor_time() : 0;
    if (is_timed) launch.dealt.resize(launch.threads);
    const bool shared = launch.threads > 1 && open(launch);
    if (!shared) launch.threads = 1;
    Worker caller(launch, 0);
    caller.run();
    if (shared) close(caller, launch.may_spin);
    if (!is_timed || !shared || team_times == nullptr) return;
    const long long most_dealt = *std::max_element(launch.dealt.begin(), launch.dealt.end());
    team_times->push_back(
        {launch.total, processor_time() - began, most_dealt + launch.most_outside});
  }

 private:
  struct Helper {
    std::condition_variable invited;
    std::thread thread;
  };

  // Fails when another caller has the pool. That caller already keeps the cores busy.
  bool open(Launch& launch) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (launch_ != nullptr) return false;
    spawn(launch.threads - 1);
    launch.threads = std::min(launch.threads, int(helpers_.size()) + 1);
    launch.may_spin = launch.threads <= keep_helpers_off_caller(launch.threads);
    launch_ = &launch;
    team_size_ = launch.threads;
    ++opened_;
    invite_after(0);
    return true;
  }

  // The system may give no more threads, and a launch is correct with any number.
  void spawn(std::size_t count) {
    try {
      while (helpers_.size() < count) {
        Helper& helper = helpers_.emplace_back();
        helper.thread = std::thread([this, rank = int(helpers_.size())] { help(rank); });
      }
    } catch (const std::exception&) {
      if (!helpers_.empty() && !helpers_.back().thread.joinable()) helpers_.pop_back();
    }
  }

  // Each thread wakes two more, so nobody wakes them all, and a launch that is over wakes none.
  void invite_after(int rank) {
    for (const int next : {2 * rank + 1, 2 * rank + 2}) {
      if (next < team_size_) helpers_[next - 1].invited.notify_one();
    }
  }

  // Linux, above all in a virtual machine, likes to wake a thread on its waker's CPU, where the two
  // then take turns. So helpers may run wherever the caller may, except where it is.
  // Returns how many CPUs the caller may run on.
  int keep_helpers_off_caller([[maybe_unused]] int threads) {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
      const int here = sched_getcpu(), cpus = CPU_COUNT(&allowed);
      if (here >= 0 && cpus > 1 && threads <= cpus) CPU_CLR(here, &allowed);
      if (!CPU_EQUAL(&allowed, &steered_to_)) steered_ = 0;
      steered_to_ = allowed;
      for (; steered_ + 1 < size_t(threads); ++steered_) {
        pthread_setaffinity_np(helpers_[steered_].thread.native_handle(), sizeof allowed, &allowed);
      }
      return cpus;
    }
#endif
    return int(std::thread::hardware_concurrency());
  }

  void close(Worker& caller, bool may_spin) {
    std::unique_lock<std::mutex> lock(mutex_);
    team_size_ = 0;
    lock.unlock();
    const auto idle = [this] { return working_ == 0; };
    if (may_spin) spin_until(idle);
    lock.lock();
    while (!work_done_.wait_for(lock, SIGNAL_CHECK_INTERVAL, idle)) {
      lock.unlock();
      caller.interrupted();
      lock.lock();
    }
    launch_ = nullptr;
  }

  void help(int rank) {
    for (unsigned joined = 0;;) {
      std::unique_lock<std::mutex> lock(mutex_);
      helpers_[rank - 1].invited.wait(lock, [&] { return rank < team_size_ && opened_ != joined; });
      ++working_;
      joined = opened_;
      invite_after(rank);
      const bool may_spin = launch_->may_spin;
      Worker helper(*launch_, rank);
      lock.unlock();
      helper.run();
      lock.lock();
      if (--working_ == 0) work_done_.notify_one();
      lock.unlock();
      if (may_spin) spin_until([&] { return opened_ != joined; });
    }
  }

  std::mutex mutex_;
  std::condition_variable work_done_;
  Launch* launch_ = nullptr;
  std::deque<Helper> helpers_;
  int team_size_ = 0;
  std::atomic<int> working_{0};
  std::atomic<unsigned> opened_{0};
#ifdef __linux__
  cpu_set_t steered_to_ = {};
  size_t steered_ = 0;
#endif
};

// Never destroyed, since its threads outlive the interpreter. A forked child has none of them and
// perhaps a locked mutex, so it starts afresh.
Pool* pool = [] {
  pthread_atfork(nullptr, nullptr, [] { pool = new Pool; });
  return new Pool;
}();

}  // namespace

thread_local std::vector<TeamTime>* team_times = nullptr;

long long processor_time() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1'000'000'000LL + now.tv_nsec;
}

void Worker::run() {
  Worker* const outer = current_worker;  // A signal handler may launch from within a launch.
  current_worker = this;
  const long long began = launch_.dealt.empty() ? 0 : processor_time();
  try {
    launch_.kernel();
  } catch (const std::bad_alloc&) {
    launch_.out_of_memory = true;
    launch_.stopped = true;
  }
  current_worker = outer;
  if (launch_.dealt.empty()) return;
  const long long spent = processor_time() - began;
  const std::lock_guard<std::mutex> lock(launch_.mutex);
  launch_.total += spent;
  launch_.most_outside = std::max(launch_.most_outside, spent - in_chunks_);
}

void Worker::deal_chunk() {
  const long long spent = processor_time() - chunk_began_;
  in_chunks_ += spent;
  const std::lock_guard<std::mutex> lock(launch_.mutex);
  *std::min_element(launch_.dealt.begin(), launch_.dealt.end()) += spent;
}

void Worker::run_with_team(int threads) {
  Launch step;
  step.kernel = launch_.kernel;
  step.should_stop = launch_.should_stop;
  step.threads = threads;
  step.is_one_step = true;
  pool->run(step);
  if (step.out_of_memory) launch_.out_of_memory = true;
  if (step.stopped) launch_.stopped = true;
}

bool Worker::wait_for_rest(std::atomic<long long>& left, long long done) {
  const auto is_over = [&] { return left == 0; };
  if (done != 0 && (left -= done) == 0) {
    const std::lock_guard<std::mutex> lock(launch_.mutex);
    launch_.progressed.notify_all();
    auto& dealt = launch_.dealt;  // All have waited for the busiest.
    if (!dealt.empty()) dealt.assign(dealt.size(), *std::max_element(dealt.begin(), dealt.end()));
  }
  if (launch_.may_spin) spin_until(is_over);
  while (!is_over() && !interrupted()) {
    std::unique_lock<std::mutex> lock(launch_.mutex);
    launch_.progressed.wait_for(lock, SIGNAL_CHECK_INTERVAL, is_over);
  }
  return !launch_.stopped;
}

bool Worker::interrupted() {
  if (launch_.stopped.load(std::memory_order_relaxed)) return true;
  if (rank_ != 0 || Clock::now() - last_asked_ < SIGNAL_CHECK_INTERVAL) return false;
  if (launch_.should_stop()) launch_.stopped = true;
  last_asked_ = Clock::now();
  return launch_.stopped;
}

Worker& this_worker() { return *current_worker; }

void run(Launch& launch) { pool->run(launch); }

}  // namespace runtime
