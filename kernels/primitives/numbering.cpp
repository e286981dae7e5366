// The numbering of numbering.cuh for text and other strings of bytes, and their order.
#include "primitives/numbering.cuh"

#include <string_view>

namespace {

// It compares as unsigned bytes do.
DEVICE std::string_view text_at(const Text& text, i64 row) {
  const char* bytes = reinterpret_cast<const char*>(text.bytes);
  return {bytes + text.offsets[row], size_t(text.offsets[row + 1] - text.offsets[row])};
}

struct TextIds {
  Text first, second;
  int shift;
  Text known;

  DEVICE std::string_view in_batch(u32 i) const {
    return text_at(i & shift ? second : first, i >> shift);
  }
  DEVICE std::string_view stored(u32 number) const { return text_at(known, number); }
  DEVICE void prefetch_place(u32 number) const { prefetch(known.offsets + number); }
  DEVICE void prefetch_id(u32 number) const {
    prefetch(known.bytes + known.offsets[number]);
    prefetch(known.bytes + known.offsets[number + (number != 0)] - (number != 0));
  }
};

// Up to eight bytes, padded with zeros, with the first as the most significant.
DEVICE u64 word_at(std::string_view text, size_t start) {
  u64 word = 0;
  if (text.size() >= 8) {
    const size_t from = minimum(start, text.size() - 8);
    std::memcpy(&word, text.data() + from, 8);
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) word = __builtin_bswap64(word);
    return start < text.size() ? word << 8 * (start - from) : 0;
  }
  for (size_t k = start; k < text.size(); ++k) word |= u64(u8(text[k])) << (56 - 8 * (k - start));
  return word;
}

// Every byte counts, so a common prefix costs only its reading.
DEVICE u32 hash_of(std::string_view text, u64 salt) {
  const auto fold = [](u64 word) {
    const unsigned __int128 product = static_cast<unsigned __int128>(word) * 0x9e3779b97f4a7c15ULL;
    return u64(product) ^ u64(product >> 64);
  };
  u64 state = fold(salt ^ text.size());
  for (size_t start = 0; start < text.size(); start += 8)
    state = fold(state ^ word_at(text, start));
  return u32(fold(state) >> 32);
}

}  // namespace

extern "C" __global__ void hash_text(Text first, Text second, int shift, i64 count, i64 salt,
                                     u32 mask, u32* hashes) {
  const TextIds ids{first, second, shift, {}};
  for_each_index(count, [&](i64 i) { hashes[i] = hash_of(ids.in_batch(u32(i)), salt) & mask; });
}

extern "C" __global__ void probe_text(Text first, Text second, int shift, i64 count, Text known,
                                      IdTable table, u32* slot_of, int* numbers, u32* overtaken) {
  probe_ids(table, TextIds{first, second, shift, known}, count, {slot_of, numbers, overtaken});
}

// Without `bytes` it gives the lengths, in the place of the ends.
extern "C" __global__ void store_text(Text first, Text second, int shift, const int* positions,
                                      i64 count, i64* ends, Maybe<u8> bytes) {
  const TextIds ids{first, second, shift, {}};
  for_each_index(
      count,
      [&](i64 k) {
        const std::string_view id = ids.in_batch(positions[k]);
        if (bytes == nullptr) return void(ends[k] = id.size());
        std::copy(id.begin(), id.end(), reinterpret_cast<char*>(bytes) + ends[k] - id.size());
      },
      [&](i64 k) {
        const u32 later = positions[k];
        prefetch((later & shift ? second : first).offsets + (later >> shift));
        if (bytes == nullptr) return;
        const std::string_view id = ids.in_batch(positions[k - PREFETCH_ITEMS / 2]);
        prefetch(id.data()), prefetch(id.data() + id.size());
      });
}

extern "C" __global__ void find_least_text(Text ids, const int* root, i64 n, int* least) {
  const auto is_less = [&](int a, int b) { return text_at(ids, a) < text_at(ids, b); };
  find_least_members(root, n, least, TextIds{{}, {}, 0, ids}, is_less);
}

// Puts distinct ids in ascending order: a multikey sort, which reads seven bytes of each id at a
// time and passes over what a whole range has in common.
extern "C" __serial__ void sort_text(Text ids, i64 n, int* order) {
  struct Item {
    u64 key;
    int id;
  };
  struct Range {
    i64 begin, end;
    size_t depth;
  };
  constexpr size_t KEY_BYTES = 7;
  constexpr i64 MIN_CHECKED_ITEMS = 256;
  std::vector<Item> items(n);
  for (i64 i = 0; i < n; ++i) items[i].id = int(i);
  for (std::vector<Range> ranges{{0, n, 0}}; n > 1 && !ranges.empty();) {
    auto [begin, end, depth] = ranges.back();
    ranges.pop_back();
    if (end - begin >= MIN_CHECKED_ITEMS && runtime::this_worker().interrupted()) return;
    std::string_view common = text_at(ids, items[begin].id).substr(depth);
    for (i64 i = begin + 1; i < end && !common.empty(); ++i) {
      const std::string_view rest = text_at(ids, items[i].id).substr(depth);
      if (rest.substr(0, common.size()) == common) continue;
      const auto differs = std::mismatch(common.begin(), common.end(), rest.begin(), rest.end());
      common = common.substr(0, differs.first - common.begin());
    }
    depth += common.size();
    for (i64 i = begin; i < end; ++i) {
      const std::string_view id = text_at(ids, items[i].id);
      items[i].key = word_at(id, depth) >> 8 << 8 | minimum(id.size() - depth, KEY_BYTES + 1);
    }
    std::sort(items.begin() + begin, items.begin() + end,
              [](const Item& a, const Item& b) { return a.key < b.key; });
    for (i64 first = begin, past; first < end; first = past) {
      for (past = first + 1; past < end && items[past].key == items[first].key;) ++past;
      if (past - first > 1) ranges.push_back({first, past, depth + KEY_BYTES});
    }
  }
  for (i64 i = 0; i < n; ++i) order[i] = items[i].id;
}
