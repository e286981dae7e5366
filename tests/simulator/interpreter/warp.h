// A warp's control flow. Lanes at one instruction form a group, and the group that is furthest
// behind runs first. cuda_simulator/layout.py orders the code so that this makes lanes meet again.
#pragma once
#include <vector>

#include "cache.h"

struct Group {
  i64 pc;
  u32 mask;
  bool is_waiting;  // For other lanes to reach this instruction.
};

struct Block;

// A warp's last memory access, if that was a load at a grid barrier. To repeat it is to wait.
struct Poll {
  const Instruction* load = nullptr;
  u64 value;
  i64 instructions, lanes;
};

struct Warp {
  Block* block;
  u32 lanes;  // Those that the block's size gives it.
  std::vector<Register> registers;
  std::vector<u32> predicates;
  std::vector<Group> groups;  // By falling pc.
  i64 memory_instructions, instructions, active_lanes;
  Poll poll;

  void park(Group group) {
    if (group.mask == 0) return;
    auto at = groups.end();
    while (at != groups.begin() && (at - 1)->pc <= group.pc) --at;
    if (at != groups.end() && at->pc == group.pc) {
      at->mask |= group.mask;
      at->is_waiting = false;
    } else {
      groups.insert(at, group);
    }
  }

  // Takes out the first group that can run, and gives the pc at which it meets another.
  bool take(Group& group, i64& meeting) {
    for (auto at = groups.end(); at != groups.begin();) {
      if ((--at)->is_waiting) continue;
      group = *at;
      meeting = at == groups.begin() ? INT64_MAX : (at - 1)->pc;
      groups.erase(at);
      return true;
    }
    return false;
  }
};

struct Block {
  std::vector<Warp> warps;
  std::vector<u8> shared_bytes;
  Region shared;
  size_t arrived, finished;
  i64 barrier_pc, barrier_votes;
  i64 grid_barriers;
  StaleCache cache;
};
