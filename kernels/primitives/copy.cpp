// Fills the buffer of an upload. One thread alone copies more slowly than the bus carries.
#include "operators/operators.cuh"

extern "C" __global__ void copy_bytes(const u8* source, i64 count, u8* target) {
  for_each_chunk(count, MAX_CHUNK_ITEMS, [&](i64 begin, i64 end) {
    std::memcpy(target + begin, source + begin, end - begin);
  });
}
