// What a block last saw of global memory, as a multiprocessor's L1 would hold it: by sectors, and
// deaf to other blocks' stores.
#pragma once
#include <unordered_map>

#include "memory.h"

class StaleCache {
 public:
  void clear() { sectors_.clear(); }

  // With `evicts`, the sector is fetched anew, so that a loop which waits for a change ends.
  template <class T>
  T read(const Region& region, u64 address, bool evicts) {
    const u64 base = address & ~(SECTOR_BYTES - 1);
    const auto [at, is_new] = sectors_.try_emplace(base);
    if (is_new || evicts) copy(region, at->second, base, SECTOR_BYTES);
    return Region{base, SECTOR_BYTES, at->second.data, at->second.written}.read<T>(address);
  }

  // A block never goes back behind a value that it has stored, or has loaded past its cache.
  void refresh(const Region& region, u64 address, u64 bytes) {
    const auto at = sectors_.find(address & ~(SECTOR_BYTES - 1));
    if (at != sectors_.end()) copy(region, at->second, address, bytes);
  }

 private:
  static constexpr u64 SECTOR_BYTES = 32;
  struct alignas(8) Sector {
    u8 data[SECTOR_BYTES], written[SECTOR_BYTES];
  };

  // An allocation is followed by spare room, so a whole sector can always be read.
  static void copy(const Region& region, Sector& sector, u64 address, u64 bytes) {
    const u64 from = address - region.base, to = address % SECTOR_BYTES;
    std::memcpy(sector.data + to, region.data + from, bytes);
    std::memcpy(sector.written + to, region.written + from, bytes);
  }

  std::unordered_map<u64, Sector> sectors_;
};
