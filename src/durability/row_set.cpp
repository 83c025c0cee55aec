#include "durability/row_set.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "durability/varint.hpp"

namespace tine::durability {
namespace {

/// A run takes two varints of up to two bytes.
constexpr uint32_t kMostRuns = sizeof(storage::BlockMask) / 4;

void set_run(storage::BlockMask& rows, uint64_t begin, uint64_t end) {
  while (begin < end) {
    const uint64_t count = std::min(end - begin, 64 - begin % 64);
    rows[begin / 64] |= ~uint64_t{0} >> (64 - count) << begin % 64;
    begin += count;
  }
}

}  // namespace

char* put_row_set(char* out, const storage::BlockMask& rows) {
  storage::BlockMask edges;  // Where a run begins, and just after it ends.
  uint64_t carry = 0;
  for (size_t word = 0; word < rows.size(); ++word)
    edges[word] = rows[word] ^ (rows[word] << 1 | std::exchange(carry, rows[word] >> 63));
  const uint32_t runs = (storage::count_bits(edges) + 1) / 2;
  if (runs > kMostRuns) {
    out = put_varint(out, 0);
    std::memcpy(out, rows.data(), sizeof rows);
    return out + sizeof rows;
  }
  out = put_varint(out, runs);
  uint32_t last = 0;
  storage::for_each_bit(
      edges, [&](uint32_t edge) { out = put_varint(out, edge - std::exchange(last, edge)); });
  return carry != 0 ? put_varint(out, storage::kBlockRows - last) : out;
}

storage::BlockMask get_row_set(ByteReader& in) {
  uint64_t runs = get_varint(in);
  if (runs == 0) return in.get<storage::BlockMask>();
  storage::BlockMask rows{};
  uint64_t position = 0;
  const auto advance = [&] {
    const uint64_t distance = get_varint(in);
    if (distance > storage::kBlockRows - position)
      throw Error(sqlstate::kDataCorrupted, "rows beyond the end of a block");
    return position += distance;
  };
  for (; runs > 0; --runs) {
    const uint64_t begin = advance();
    set_run(rows, begin, advance());
  }
  return rows;
}

}  // namespace tine::durability
