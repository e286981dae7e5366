// Words through which the blocks of a cooperative launch wait for each other.
#pragma once
#include <algorithm>
#include <unordered_map>
#include <vector>

#include "warp.h"

class Signals {
 public:
  // The span passes from a release to each later acquire of the same word.
  void release(const Warp& warp, u64 address) {
    i64& span = words_[address].span;
    span = std::max(span, warp.memory_instructions);
  }
  void acquire(Warp& warp, u64 address) {
    warp.memory_instructions = std::max(warp.memory_instructions, words_[address].span);
    warp.block->cache.clear();
  }

  // Waiting is not counted: a load that repeats the last takes back all the work since then.
  // Returns whether the word is unchanged too, so that the warp may sleep.
  static bool polls_in_vain(Warp& warp, const Instruction& load, u64 value) {
    const Poll last = warp.poll;
    if (last.load == &load) {
      warp.instructions = last.instructions, warp.active_lanes = last.lanes;
      --warp.memory_instructions;
    }
    warp.poll = {&load, value, warp.instructions, warp.active_lanes};
    return last.load == &load && last.value == value;
  }

  void sleep(Warp& warp, u64 address) {
    words_[address].sleepers.push_back(&warp);
    awaited_ |= filter_bit(address);
    ++sleeping_;
  }
  void wake(u64 address, std::vector<Warp*>& ready) {
    if (!(awaited_ & filter_bit(address))) return;
    const auto at = words_.find(address);
    if (at == words_.end()) return;
    ready.insert(ready.end(), at->second.sleepers.begin(), at->second.sleepers.end());
    sleeping_ -= at->second.sleepers.size();
    at->second.sleepers.clear();
  }
  bool has_sleepers() const { return sleeping_ > 0; }

 private:
  struct Word {
    i64 span = 0;
    std::vector<Warp*> sleepers;
  };
  static u64 filter_bit(u64 address) { return u64(1) << (address / 8 % 64); }

  std::unordered_map<u64, Word> words_;
  u64 awaited_ = 0;  // Spares most stores a look in the table.
  size_t sleeping_ = 0;
};
