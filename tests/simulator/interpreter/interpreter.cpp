// Runs a launch: many blocks are resident, and a seeded scheduler switches warps at memory
// instructions. It checks logic and counts work. It models no time, and of weak memory only stale
// cached loads.
#include <numeric>
#include <random>
#include <utility>

#include "floats.h"
#include "signals.h"

namespace {

constexpr i64 RESIDENT_BLOCKS = 200;  // In an ordinary launch. A cooperative one has them all.
constexpr u64 LOADS_PER_EVICTION = 16;
constexpr i64 MOST_INSTRUCTIONS = 100'000'000;  // For one warp. Beyond this it is taken to hang.

template <class Body>
void for_lanes(u32 mask, Body body) {
  for (; mask != 0; mask &= mask - 1) body(__builtin_ctz(mask));
}

class Launch {
 public:
  Launch(const Program& program, const u8* parameters, const Grid& grid, u64 seed, Counts& counts)
      : program_(program),
        parameters_(parameters),
        grid_(grid),
        shared_bytes_(program.shared_bytes + (grid.dynamic_bytes + 7) / 8 * 8),
        random_(seed),
        counts_(counts),
        constants_(program.constant_count),
        order_(grid.blocks) {
    for (i64 k = 0; k < program.constant_count; ++k) {
      std::fill_n(constants_[k].lane, LANES, program.constants[k]);
    }
    std::iota(order_.begin(), order_.end(), 0);
    std::shuffle(order_.begin(), order_.end(), random_);
  }

  void run() {
    static std::vector<Block> resident(RESIDENT_BLOCKS);  // Kept, to spare the page faults.
    const size_t room = grid_.is_cooperative ? grid_.blocks : RESIDENT_BLOCKS;
    if (resident.size() < room) resident.resize(room);
    for (size_t k = 0; k < room; ++k) admit(resident[k]);
    while (!ready_.empty()) {
      std::swap(ready_[random_() % ready_.size()], ready_.back());
      Warp& warp = *ready_.back();
      ready_.pop_back();
      resume(warp);
    }
    if (signals_.has_sleepers()) throw Fault("divergent grid barrier: some blocks never reach it");
  }

  i64 line = 0;  // Of the PTX, for the report of a fault.

 private:
  void admit(Block& block) {
    if (started_ == order_.size()) return;
    const u64 index = order_[started_++], bytes = shared_bytes_;
    block.shared_bytes.assign(2 * bytes, 0);
    block.shared = {0, bytes, block.shared_bytes.data(), block.shared_bytes.data() + bytes};
    block.arrived = block.finished = block.barrier_votes = block.grid_barriers = 0;
    block.cache.clear();
    block.warps.resize((grid_.threads + LANES - 1) / LANES);
    i64 first = 0;
    for (Warp& warp : block.warps) {
      warp.block = &block;
      warp.lanes = u32(low_bits(std::min<i64>(LANES, grid_.threads - first)));
      if (i64(warp.registers.size()) < program_.registers)
        warp.registers.resize(program_.registers);
      warp.predicates.assign(program_.predicates, 0);
      warp.predicates[1] = ~0u;
      warp.groups.assign(1, {0, warp.lanes, false});
      warp.memory_instructions = warp.instructions = warp.active_lanes = 0;
      warp.poll = {};
      std::iota(warp.registers[TID].lane, warp.registers[TID].lane + LANES, first);
      std::iota(warp.registers[LANEID].lane, warp.registers[LANEID].lane + LANES, 0);
      std::fill_n(warp.registers[CTAID].lane, LANES, index);
      std::fill_n(warp.registers[NTID].lane, LANES, grid_.threads);
      std::fill_n(warp.registers[NCTAID].lane, LANES, order_.size());
      ready_.push_back(&warp);
      first += LANES;
    }
  }

  const u64* value(const Warp& warp, i64 operand) const {
    return operand < 0 ? constants_[~operand].lane : warp.registers[operand].lane;
  }

  static void set_predicate(Warp& warp, i64 index, u32 mask, u32 bits) {
    if (index > 1) warp.predicates[index] = (warp.predicates[index] & ~mask) | (bits & mask);
  }

  // Runs the warp for a few memory instructions, or until it ends or reaches a barrier.
  void resume(Warp& warp) {
    int quantum = 1 + random_() % 32;
    Group group;
    i64 meeting;
    while (warp.take(group, meeting)) {
      do {
        const Instruction& in = program_.code[group.pc];
        line = in.line;
        const u32 mask = group.mask & (warp.predicates[in.guard] ^ -u32(in.guard_negated));
        if (in.op >= SHFL && in.op <= BARRIER && mask != 0 && !all_present(warp, in, mask)) {
          group.is_waiting = true;
          break;
        }
        ++group.pc;
        if (in.op == NOP) continue;
        warp.active_lanes += __builtin_popcount(group.mask);
        if (++warp.instructions > MOST_INSTRUCTIONS) throw Fault("a warp does not finish");
        if (mask == 0) continue;
        if (in.op == BRA || in.op == RET) {
          if (in.op == BRA) warp.park({in.offset, mask, false});
          group.mask &= ~mask;
          break;
        }
        if (in.op == BARRIER) {
          warp.park(group);
          return arrive(warp, in, group.pc);
        }
        execute(warp, in, mask);
        if (awaited_ != 0) {
          warp.park(group);
          return signals_.sleep(warp, std::exchange(awaited_, 0));
        }
        if (in.op >= LD && in.op <= ATOM && (quantum -= in.is_shared ? 1 : 4) <= 0) {
          warp.park(group);
          return ready_.push_back(&warp);
        }
      } while (group.pc < meeting);
      warp.park(group);
    }
    retire(warp);
  }

  bool all_present(const Warp& warp, const Instruction& in, u32 mask) const {
    if (in.op == BARRIER) return mask == warp.lanes;
    const u64* members = value(warp, in.e);
    if (mask & lanes_where([&](u64 l) { return !(members[l] >> l & 1); })) {
      throw Fault("a lane is missing from its own _sync mask");
    }
    const u64 absent = warp.lanes & ~mask;
    return !(mask & lanes_where([&](int l) { return (members[l] & absent) != 0; }));
  }

  void arrive(Warp& warp, const Instruction& in, i64 pc) {
    Block& block = *warp.block;
    if (block.finished > 0 || (block.arrived > 0 && block.barrier_pc != pc)) {
      throw Fault("divergent barrier: some threads of the block never reach it");
    }
    block.barrier_pc = pc;
    block.barrier_votes += __builtin_popcount(warp.predicates[in.a] & warp.lanes);
    if (++block.arrived < block.warps.size()) return;
    const i64 votes = block.barrier_votes;
    i64 slowest = 0;
    for (Warp& waiting : block.warps) slowest = std::max(slowest, waiting.memory_instructions);
    for (Warp& waiting : block.warps) {
      waiting.memory_instructions = slowest;
      const bool outcome = in.mode == M_AND ? votes == grid_.threads : votes > 0;
      set_predicate(waiting, in.d_predicate, ~0u, outcome ? ~0u : 0);
      if (in.mode == M_POPC) std::fill_n(waiting.registers[in.d].lane, LANES, votes);
      ready_.push_back(&waiting);
    }
    block.arrived = block.barrier_votes = 0;
  }

  void retire(Warp& warp) {
    Block& block = *warp.block;
    if (!warp.groups.empty()) {
      const Instruction& in = program_.code[warp.groups.back().pc];
      line = in.line;
      throw Fault(in.op == BARRIER ? "divergent barrier: some lanes of a warp never reach it"
                                   : "divergent _sync: its mask names lanes that never reach it");
    }
    if (block.arrived > 0) throw Fault("divergent barrier: a warp ends while others wait");
    counts_.span = std::max(counts_.span, warp.memory_instructions);
    counts_.instructions += warp.instructions;
    counts_.lanes += warp.active_lanes;
    if (++block.finished == block.warps.size()) admit(block);
  }

  void execute(Warp& warp, const Instruction& in, u32 mask) {
    const u32* predicate = warp.predicates.data();
    const auto decide = [&](u32 bits) { set_predicate(warp, in.d_predicate, mask, bits); };
    const auto set = [&](auto rule) {
      assign(warp.registers[in.d], mask, low_bits(in.bits), rule);
    };
    // clang-format off
    switch (in.op) {
      case PRED_MOV: return decide(predicate[in.a]);
      case PRED_NOT: return decide(~predicate[in.a]);
      case PRED_AND: return decide(predicate[in.a] & predicate[in.b]);
      case PRED_OR: return decide(predicate[in.a] | predicate[in.b]);
      case PRED_XOR: return decide(predicate[in.a] ^ predicate[in.b]);
      case SETP: return decide(compare(in, value(warp, in.a), value(warp, in.b)));
      case F_SETP: return decide(compare_reals(in, value(warp, in.a), value(warp, in.b)));
      case ACTIVEMASK: return set([&](int) { return mask; });
      case SHFL: return shuffle(warp, in, mask);
      case VOTE: return vote(warp, in, mask);
      case MATCH: return match(warp, in, mask);
      case SYNC_WARP: return;
      case FENCE: return warp.block->cache.clear();
      case TRAP: throw Fault("trap");
      // clang-format on
      case SELP: {
        const u64 *a = value(warp, in.a), *b = value(warp, in.b), chosen = predicate[in.c];
        return set([&](u64 l) { return chosen >> l & 1 ? a[l] : b[l]; });
      }
      case LD_PARAM: {
        u64 word = 0;
        std::memcpy(&word, parameters_ + in.offset, in.source_bits / 8);
        if (in.is_signed) word = extend(word, in.source_bits);
        return set([&](int) { return word; });
      }
      case LD:
      case ST:
      case ATOM:
        if (in.source_bits == 8) return access<u8>(warp, in, mask);
        if (in.source_bits == 16) return access<std::uint16_t>(warp, in, mask);
        return in.source_bits == 32 ? access<u32>(warp, in, mask) : access<u64>(warp, in, mask);
      default:
        if (in.op >= F_ADD) {
          return compute_reals(in, mask, warp.registers[in.d], value(warp, in.a), value(warp, in.b),
                               value(warp, in.c));
        }
        compute(in, mask, warp.registers[in.d], value(warp, in.a), value(warp, in.b),
                value(warp, in.c), value(warp, in.e));
    }
  }

  void shuffle(Warp& warp, const Instruction& in, u32 mask) {
    const u64 *a = value(warp, in.a), *b = value(warp, in.b), *c = value(warp, in.c);
    const u64* members = value(warp, in.e);
    Register moved = {};
    u32 in_range = 0;
    for_lanes(mask, [&](int l) {
      const int step = b[l] & 31, segment = c[l] >> 8 & 31;
      const int limit = (l & segment) | (c[l] & 31 & ~segment);
      int source = in.mode == UP     ? l - step
                   : in.mode == DOWN ? l + step
                   : in.mode == BFLY ? l ^ step
                                     : (l & segment) | (step & ~segment);
      const bool is_valid = in.mode == UP ? source >= limit : source <= limit;
      if (!is_valid) source = l;
      if (!(members[l] >> source & 1)) throw Fault("a shuffle reads a lane outside its _sync mask");
      moved.lane[l] = a[source];
      in_range |= u32(is_valid) << l;
    });
    assign(warp.registers[in.d], mask, low_bits(32), [&](int l) { return moved.lane[l]; });
    set_predicate(warp, in.d_predicate, mask, in_range);
  }

  void vote(Warp& warp, const Instruction& in, u32 mask) {
    const u64* members = value(warp, in.e);
    const u64 votes = (in.mode == ALL ? ~warp.predicates[in.a] : warp.predicates[in.a]) & mask;
    if (in.mode == BALLOT) {
      return assign(warp.registers[in.d], mask, ~0u, [&](int l) { return votes & members[l]; });
    }
    const u32 any = lanes_where([&](int l) { return (votes & members[l]) != 0; });
    set_predicate(warp, in.d_predicate, mask, in.mode == ALL ? ~any : any);
  }

  void match(Warp& warp, const Instruction& in, u32 mask) {
    const u64 *a = value(warp, in.a), *members = value(warp, in.e);
    assign(warp.registers[in.d], mask, mask, [&](int l) {
      return members[l] & lanes_where([&](int other) { return a[other] == a[l]; });
    });
  }

  static u64 combine(const Instruction& in, u64 old, u64 b, u64 c) {
    const Order key(in);
    // clang-format off
    switch (in.mode) {
      case M_ADD: return old + b;
      case M_MIN: return key(b) < key(old) ? b : old;
      case M_MAX: return key(b) > key(old) ? b : old;
      case M_AND: return old & b;
      case M_OR: return old | b;
      case M_XOR: return old ^ b;
      case M_EXCH: return b;
      default: return key(old) == key(b) ? c : old;
    }
    // clang-format on
  }

  template <class T>
  void access(Warp& warp, const Instruction& in, u32 mask) {
    const u64 *base = value(warp, in.a), *b = value(warp, in.b), *c = value(warp, in.c);
    u64* d = warp.registers[in.d].lane;
    const u64 keep = low_bits(in.bits), reach = low_bits(in.is_shared ? 32 : 64);
    Region region = in.is_shared ? warp.block->shared : Region{};
    const bool may_be_stale = grid_.has_stale_loads && !in.is_shared;
    u64 address = 0, old = 0;
    i64 sectors = 0;
    sectors_.begin();
    const auto one_lane = [&](int l) {
      address = (base[l] + in.offset) & reach;
      if (!region.holds(address, sizeof(T))) {
        if (in.is_shared) throw Fault("out of bounds: outside the block's shared memory");
        region = allocation_at(address, sizeof(T), int(grid_.device));
      }
      if ((address & (std::max<u64>(in.vector_bytes, sizeof(T)) - 1)) != 0)
        throw Fault("misaligned access");
      if (!in.is_shared) sectors += sectors_.is_new(address);
      const bool is_cached = may_be_stale && in.op == LD && in.is_cached;
      if (in.op == ST) {
        region.write<T>(address, T(b[l]));
      } else {
        old = is_cached
                  ? warp.block->cache.read<T>(region, address, random_() % LOADS_PER_EVICTION == 0)
                  : region.read<T>(address);
        if (in.op == ATOM) region.write<T>(address, T(combine(in, old, b[l], c[l])));
        d[l] = in.is_signed ? extend(old, 8 * sizeof(T)) & keep : old;
      }
      if (may_be_stale && !is_cached) warp.block->cache.refresh(region, address, sizeof(T));
      if (in.op == LD || in.is_shared) return;
      signals_.wake(address, ready_);
      // An arrival at a grid barrier is counted as that, and not as contention too.
      if (in.op == ATOM && !in.releases)
        counts_.contention = std::max(counts_.contention, ++atomics_at_[address]);
    };
    // Which lane wins a race is the scheduler's choice too.
    const u32 later = in.op == LD ? 0 : u32(low_bits(random_() % LANES));
    for_lanes(mask & ~later, one_lane);
    for_lanes(mask & later, one_lane);
    if (in.is_shared || in.vector_bytes == 0) return;
    ++warp.memory_instructions;
    if (in.op == ATOM) counts_.atomics += __builtin_popcount(mask);
    if (!synchronise(warp, in, address, old)) counts_.sectors += sectors;
  }

  // A block arrives at a grid barrier by a releasing atomic, and waits by loads, of which the last
  // acquires. A wait counts as one load, so this returns whether the access is left uncounted.
  bool synchronise(Warp& warp, const Instruction& in, u64 address, u64 value) {
    const bool is_relaxed_poll = in.op == LD && in.mode == POLL;
    const bool is_poll = is_relaxed_poll || (in.op == LD && in.acquires);
    const bool is_repeated = warp.poll.load == &in;
    if (is_relaxed_poll && !is_repeated) --warp.memory_instructions;
    if (is_poll && !grid_.is_cooperative) throw Fault("a grid barrier in an ordinary launch");
    if (!is_poll) warp.poll = {};
    if (is_poll && Signals::polls_in_vain(warp, in, value)) awaited_ = address;
    if (in.acquires) signals_.acquire(warp, address);
    if (in.releases) signals_.release(warp, address);
    if (in.op == ATOM && in.releases && grid_.is_cooperative)
      counts_.barriers = std::max(counts_.barriers, ++warp.block->grid_barriers);
    return is_relaxed_poll || (is_poll && is_repeated);
  }

  const Program& program_;
  const u8* parameters_;
  const Grid grid_;
  const i64 shared_bytes_;
  std::mt19937_64 random_;
  Counts& counts_;
  std::vector<Register> constants_;
  std::vector<u64> order_;
  size_t started_ = 0;
  std::vector<Warp*> ready_;
  SectorCounter sectors_;
  Signals signals_;
  u64 awaited_ = 0;  // The word on which the running warp is about to sleep.
  std::unordered_map<u64, i64> atomics_at_;
};

}  // namespace

// These are called with the GIL held, which is their lock.
extern "C" {

void add_allocation(u8* data, u8* written, u64 size, int device) {
  const u64 base = reinterpret_cast<u64>(data);
  allocations[base] = {base, size, data, written, device};
}

void remove_allocation(u64 base) { allocations.erase(base); }

// Returns what went wrong, or null.
const char* run_launch(const Program* program, const u8* parameters, const Grid* grid, u64 seed,
                       Counts* counts) {
  static thread_local std::string message;
  Launch launch(*program, parameters, *grid, seed, *counts);
  try {
    launch.run();
    return nullptr;
  } catch (const Fault& fault) {
    message = std::string(fault.what()) + " (PTX line " + std::to_string(launch.line) + ")";
    return message.c_str();
  }
}
}
