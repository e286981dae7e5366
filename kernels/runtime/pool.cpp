#include "runtime/pool.h"

#include <pthread.h>
#include <sched.h>

#include <condition_variable>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>
#include <vector>

namespace runtime {
namespace {

using Clock = std::chrono::steady_clock;

// Launches come in bursts, and waking a sleeping thread takes longer than many of them run.
constexpr auto SPIN_TIME = std::chrono::microseconds(200);
constexpr auto ASK_INTERVAL = std::chrono::milliseconds(50);

thread_local Worker* current_worker = nullptr;

template <class Done>
void spin_until(Done done) {
  const auto deadline = Clock::now() + SPIN_TIME;
  while (!done() && Clock::now() < deadline) std::this_thread::yield();
}

class Pool {
 public:
  void run(Launch& launch) {
    const bool shared = launch.threads > 1 && open(launch);
    if (!shared) launch.threads = 1;
    Worker caller(launch, 0);
    caller.run();
    if (shared) close(caller);
  }

 private:
  // Fails when another caller has the pool. That caller already keeps the cores busy.
  bool open(Launch& launch) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (launch_ != nullptr) return false;
    try {
      while (int(helpers_.size()) < launch.threads - 1) helpers_.emplace_back([this] { help(); });
    } catch (const std::exception&) {
      // The system gives no more threads, and the launch is correct with any number.
    }
    steer_helpers();
    launch_ = &launch;
    seats_ = launch.threads - 1;
    ++opened_;
    work_posted_.notify_all();
    return true;
  }

  // Linux, above all in a virtual machine, likes to wake a thread on its waker's CPU, where the two
  // then take turns. So helpers may run wherever the caller may, except where it is.
  void steer_helpers() {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
    const int here = sched_getcpu();
    if (here >= 0 && CPU_COUNT(&allowed) > 1) CPU_CLR(here, &allowed);
    if (!CPU_EQUAL(&allowed, &steered_to_)) steered_ = 0;
    steered_to_ = allowed;
    for (; steered_ < helpers_.size(); ++steered_) {
      pthread_setaffinity_np(helpers_[steered_].native_handle(), sizeof allowed, &allowed);
    }
#endif
  }

  void close(Worker& caller) {
    std::unique_lock<std::mutex> lock(mutex_);
    seats_ = 0;
    lock.unlock();
    const auto idle = [this] { return working_ == 0; };
    spin_until(idle);
    lock.lock();
    while (!work_done_.wait_for(lock, ASK_INTERVAL, idle)) {
      lock.unlock();
      caller.interrupted();
      lock.lock();
    }
    launch_ = nullptr;
  }

  void help() {
    for (;;) {
      std::unique_lock<std::mutex> lock(mutex_);
      work_posted_.wait(lock, [this] { return seats_ > 0; });
      ++working_;
      const unsigned joined = opened_;
      Worker helper(*launch_, seats_--);
      lock.unlock();
      helper.run();
      lock.lock();
      if (--working_ == 0) work_done_.notify_one();
      lock.unlock();
      spin_until([&] { return opened_ != joined; });
    }
  }

  std::mutex mutex_;
  std::condition_variable work_posted_, work_done_;
  Launch* launch_ = nullptr;
  std::vector<std::thread> helpers_;
  int seats_ = 0;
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

void Worker::run() {
  Worker* const outer = current_worker;  // A signal handler may launch from within a launch.
  current_worker = this;
  try {
    launch_.kernel();
  } catch (const std::bad_alloc&) {
    launch_.out_of_memory = true;
    launch_.stopped = true;
  }
  current_worker = outer;
}

bool Worker::interrupted() {
  if (launch_.stopped.load(std::memory_order_relaxed)) return true;
  if (seat_ != 0 || Clock::now() - last_asked_ < ASK_INTERVAL) return false;
  if (launch_.should_stop()) launch_.stopped = true;
  last_asked_ = Clock::now();
  return launch_.stopped;
}

Worker& this_worker() { return *current_worker; }

void run(Launch& launch) { pool->run(launch); }

}  // namespace runtime
