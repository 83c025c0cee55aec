// An array is its elements, an end mark, the number of elements and the lower bound. An element is
// a mark and, unless it is NULL, bytes whose order is that of the values: numbers are big-endian
// with the sign flipped, and text ends with a NUL.

#include "types/array.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/descriptor.hpp"
#include "types/function.hpp"

namespace tine {
namespace {

constexpr char kEndMark = 0;
constexpr char kValueMark = 1;
constexpr char kNullMark = 2;
constexpr size_t kArrayTrailerSize = 1 + sizeof(uint32_t) + sizeof(int32_t);

/// Strings that are bytes, not text.
bool may_hold_nul(Type type) {
  return type.physical() == Physical::String && descriptor_of(type.id).arrow != ArrowKind::Utf8;
}

/// Makes a float's bits order as a signed integer's, and back.
void flip_if_negative_float(Physical physical, char* big_endian) {
  if ((physical != Physical::Float && physical != Physical::Double) ||
      (big_endian[0] & 0x80) == 0) {
    return;
  }
  for (uint32_t i = 0; i < width_of(physical); ++i) big_endian[i] ^= i == 0 ? 0x7F : 0xFF;
}

}  // namespace

void ArrayBuilder::add(const Datum& element) {
  if (bytes_.size() > String::kMaxSize || int64_t{lower_bound_} + size_ >= INT32_MAX) {
    throw Error(sqlstate::kProgramLimitExceeded, "array size exceeds the maximum allowed");
  }
  poll_interrupt();
  ++size_;
  if (!element.is_null && element_.physical() <= Physical::Int64) {
    const uint32_t width = width_of(element_.physical());
    const uint64_t ordered = __builtin_bswap64(
        static_cast<uint64_t>(element.integer) << (64 - 8 * width) ^ uint64_t{1} << 63);
    const unsigned __int128 marked = static_cast<unsigned __int128>(ordered) << 8 | kValueMark;
    bytes_.append(reinterpret_cast<const char*>(&marked), 1 + width);
    return;
  }
  bytes_ += element.is_null ? kNullMark : kValueMark;
  if (element.is_null) return;

  const Physical physical = element_.physical();
  if (may_hold_nul(element_)) {
    ChargedByteWriter(bytes_).put_string(element.string.view());
  } else if (physical == Physical::String) {
    bytes_ += element.string.view();
    bytes_ += '\0';
  } else {
    const auto* source = reinterpret_cast<const char*>(&element);
    char bytes[sizeof(Int128)];
    std::reverse_copy(source, source + width_of(physical), bytes);
    flip_if_negative_float(physical, bytes);
    bytes[0] ^= static_cast<char>(0x80);
    bytes_.append(bytes, width_of(physical));
  }
}

Datum ArrayBuilder::finish(Scratch& scratch) const {
  const int32_t lower_bound = size_ == 0 ? 1 : lower_bound_;
  char trailer[kArrayTrailerSize] = {kEndMark};
  std::memcpy(trailer + 1, &size_, sizeof size_);
  std::memcpy(trailer + 1 + sizeof size_, &lower_bound, sizeof lower_bound);
  return join_strings({bytes_, {trailer, sizeof trailer}}, scratch);
}

ArrayReader::ArrayReader(Type element, const Datum& array) : element_(element) {
  ByteReader reader(array.string.view());
  rest_ = reader.get_bytes(array.string.size() - kArrayTrailerSize);
  reader.get<char>();
  size_ = reader.get<uint32_t>();
  lower_bound_ = reader.get<int32_t>();
}

Datum ArrayReader::next() {
  ByteReader reader(rest_);
  const Physical physical = element_.physical();
  Datum element = Datum::of_wide(0);
  if (reader.get<char>() == kNullMark) {
    element.is_null = true;
  } else if (may_hold_nul(element_)) {
    element = Datum::of_string(reader.get_string());
  } else if (physical == Physical::String) {
    element = Datum::of_string(reader.get_bytes(reader.rest().find('\0')));
    reader.get<char>();
  } else {
    const uint32_t width = width_of(physical);
    char bytes[sizeof(Int128)];
    reader.get_bytes(width).copy(bytes, width);
    bytes[0] ^= static_cast<char>(0x80);
    flip_if_negative_float(physical, bytes);
    if (physical <= Physical::Int32 && (bytes[0] & 0x80) != 0) element.integer = -1;
    std::reverse_copy(bytes, bytes + width, reinterpret_cast<char*>(&element));
  }
  rest_ = reader.rest();
  return element;
}

Datum make_array(Type element, Row elements, Scratch& scratch, int32_t lower_bound) {
  ArrayBuilder builder(element, lower_bound);
  for (const Datum& value : elements) builder.add(value);
  return builder.finish(scratch);
}

ChargedVector<Datum> array_elements(Type element, const Datum& array) {
  ArrayReader reader(element, array);
  ChargedVector<Datum> elements;
  elements.reserve(reader.size());
  while (!reader.at_end()) elements.push_back(reader.next());
  return elements;
}

}  // namespace tine
