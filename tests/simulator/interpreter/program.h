// A kernel as cuda_simulator/ptx.py encodes it. That file reads the order of these enums from here.
#pragma once
#include <cstdint>
#include <stdexcept>

using u8 = std::uint8_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;

constexpr int LANES = 32;

// clang-format off
enum Op : int {
  MOV, CVT, ADD, SUB, MUL_LO, MUL_HI, MUL_WIDE, MAD_LO, MAD_WIDE, DIV, REM, MIN, MAX, NEG, ABS,
  AND, OR, XOR, NOT, SHL, SHR, SHF_L, SHF_R, POPC, CLZ, BREV, BFIND, BFE, BFI, PRMT, PACK,
  F_ADD, F_SUB, F_MUL, F_DIV, F_FMA, F_NEG, F_ABS, F_MIN, F_MAX, F_COPYSIGN, F_TO_F, F_TO_I, I_TO_F,
  SELP, SETP, F_SETP, PRED_MOV, PRED_AND, PRED_OR, PRED_XOR, PRED_NOT,
  LD_PARAM, LD, ST, ATOM, FENCE,
  ACTIVEMASK, SHFL, VOTE, MATCH, SYNC_WARP, BARRIER, BRA, RET, TRAP, NOP
};
enum Mode : int {
  EQ, NE, LT, LE, GT, GE,
  M_ADD, M_MIN, M_MAX, M_AND, M_OR, M_XOR, M_EXCH, M_CAS, M_POPC,
  UP, DOWN, BFLY, IDX, ANY, ALL, BALLOT, SHIFTAMT, POLL, RNI, RZI, RMI, RPI, PLAIN
};
// clang-format on

// A value operand is a register, or ~k for constant k. Predicate 0 is always false and predicate 1
// always true. Registers hold their values zero-extended.
struct Instruction {
  i64 op, mode, bits, is_signed, source_bits, is_shared;
  i64 vector_bytes;  // Of the access that this element begins, or 0 for a later element.
  i64 is_cached, acquires, releases;  // Of a global access, among all the blocks.
  i64 guard, guard_negated;
  i64 d, d_predicate, a, b, c, e;
  i64 offset;  // Of an address, or the target of a branch.
  i64 line;
};

// The first registers of every warp.
enum Special { TID, CTAID, NTID, NCTAID, LANEID };

struct Program {
  const Instruction* code;
  const u64* constants;
  i64 constant_count, registers, predicates, shared_bytes;
};

struct Counts {
  i64 span, sectors, atomics, instructions, lanes, barriers, contention;
};

struct Grid {
  i64 blocks, threads, dynamic_bytes, device, is_cooperative, has_stale_loads;
};

struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct alignas(64) Register {
  u64 lane[LANES];
};

inline u64 low_bits(int bits) { return bits >= 64 ? ~u64(0) : (u64(1) << bits) - 1; }
inline i64 extend(u64 value, int bits) { return i64(value << (64 - bits)) >> (64 - bits); }
