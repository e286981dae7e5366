// Keeps a mapped file that shrinks from ending the process with SIGBUS.
#pragma once
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>

namespace runtime {

// Callers hold the interpreter's lock, so only the signal's handler runs beside them.
class GuardedPages {
 public:
  // Until `remove`, a page of this mapping that the file has lost reads as zeros. Returns -1 if too
  // many mappings are guarded already.
  static int add(const void* data, std::size_t size) {
    if (page_bytes_ == 0) install();
    for (int guard = 0; guard < MAX_MAPPINGS; ++guard) {
      if (ends_[guard] != 0) continue;
      begins_[guard] = reinterpret_cast<std::uintptr_t>(data);
      ends_[guard] = begins_[guard] + size;
      return guard;
    }
    return -1;
  }

  static void remove(long guard) {
    if (guard >= 0 && guard < MAX_MAPPINGS) ends_[guard] = 0;
  }

 private:
  static void install() {
    page_bytes_ = sysconf(_SC_PAGESIZE);
    struct sigaction action = {};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGBUS, &action, &earlier_);
  }

  static void handle(int signal, siginfo_t* info, void*) {
    const auto at = reinterpret_cast<std::uintptr_t>(info->si_addr), page = at - at % page_bytes_;
    for (int guard = 0; guard < MAX_MAPPINGS; ++guard) {
      const std::uintptr_t end = ends_[guard];
      if (at >= end || at < begins_[guard]) continue;
      const int flags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS;
      if (mmap(reinterpret_cast<void*>(page), end - page, PROT_READ, flags, -1, 0) != MAP_FAILED)
        return;
    }
    sigaction(SIGBUS, &earlier_, nullptr);  // The fault is not ours.
    raise(signal);
  }

  static constexpr int MAX_MAPPINGS = 1024;
  static inline std::atomic<std::uintptr_t> begins_[MAX_MAPPINGS], ends_[MAX_MAPPINGS];
  static inline std::uintptr_t page_bytes_ = 0;
  static inline struct sigaction earlier_;
};

}  // namespace runtime
