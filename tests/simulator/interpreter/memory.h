// Memory in which every byte knows whether it has been written.
#pragma once
#include <cstdio>
#include <cstring>
#include <map>
#include <string>

#include "program.h"

struct Region {
  u64 base = 0, size = 0;  // In the kernel's addresses.
  u8* data = nullptr;
  u8* written = nullptr;  // For each byte: 0xff if it holds a value, 1 if it is padding, else 0.
  int device = 0;

  bool holds(u64 address, int bytes) const {
    return address - base < size && address - base + bytes <= size;
  }

  void check_allocated(u64 at) const {
    if (written[at] == 1) throw Fault("out of bounds: in the padding after an array");
  }

  template <class T>
  T read(u64 address) const {
    const u64 at = address - base;
    check_allocated(at + sizeof(T) - 1);
    if (*reinterpret_cast<const T*>(written + at) != T(~T(0))) {
      throw Fault("read of unwritten memory, at byte " + std::to_string(at) + " of " +
                  std::to_string(size));
    }
    return *reinterpret_cast<const T*>(data + at);
  }

  template <class T>
  void write(u64 address, T value) const {
    check_allocated(address - base + sizeof(T) - 1);
    *reinterpret_cast<T*>(data + (address - base)) = value;
    *reinterpret_cast<T*>(written + (address - base)) = T(~T(0));
  }
};

inline std::map<u64, Region> allocations;

inline const Region& allocation_at(u64 address, int bytes, int device) {
  auto above = allocations.upper_bound(address);
  if (above == allocations.begin() || !(--above)->second.holds(address, bytes)) {
    char text[96];
    std::snprintf(text, sizeof text, "out of bounds: %d bytes at 0x%llx are in no allocation",
                  bytes, static_cast<unsigned long long>(address));
    throw Fault(text);
  }
  if (above->second.device != device) throw Fault("access to the memory of another GPU");
  return above->second;
}

// Counts the distinct 32-byte sectors of one instruction.
class SectorCounter {
 public:
  void begin() {
    ++stamp_;
    last_ = 0;
  }
  bool is_new(u64 address) {
    const u64 sector = address >> 5;
    if (sector == last_) return false;
    last_ = sector;
    for (u8 slot = sector * 0x9e3779b97f4a7c15 >> 56;; ++slot) {
      if (stamps_[slot] != stamp_) {
        stamps_[slot] = stamp_;
        sectors_[slot] = sector;
        return true;
      }
      if (sectors_[slot] == sector) return false;
    }
  }

 private:
  u64 stamp_ = 0, last_ = 0;
  u64 stamps_[256] = {}, sectors_[256] = {};
};
