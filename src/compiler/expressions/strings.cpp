#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "compiler/expressions/call.hpp"
#include "functions/like.hpp"
#include "runtime/functions.hpp"

// A string's first word holds its size and its first four bytes, padded with zeros, which no text
// contains. Much can be decided there, without following a pointer.

namespace tine::compiler {
namespace {

constexpr int kPrefixShift = 32;

constexpr int64_t low_bytes_mask(size_t bytes) { return (int64_t{1} << (8 * bytes)) - 1; }

ir::Value first_bytes(const SqlValue& string, size_t count) {
  return ir::shift_right_unsigned(string.value, kPrefixShift) & low_bytes_mask(count);
}

ir::Value has_non_ascii(ir::Value bytes) { return (bytes & 0x80808080) != 0; }

const std::string_view* pooled_text(ir::Builder& b, std::string_view text) {
  return b.pool().add(b.pool().add_string(text));
}

/// Whether the first bytes of `text` agree with those of `literal`, as far as the header shows.
ir::Value prefix_agrees(const SqlValue& text, std::string_view literal) {
  const size_t count = std::min<size_t>(literal.size(), String::kPrefixSize);
  uint32_t expected = 0;
  std::memcpy(&expected, literal.data(), count);
  return first_bytes(text, count) == expected;
}

/// Of a long string, the last four bytes can be read without knowing more of its size.
ir::Value ends_with(const SqlValue& text, std::string_view literal) {
  ir::Builder& b = text.builder();
  const auto by_call = [&] {
    return b.call<&runtime::string_ends_with>(text.value, text.high, pooled_text(b, literal));
  };
  if (literal.empty() || literal.size() > sizeof(uint32_t)) return by_call();
  const auto by_load = [&] {
    const ir::Value end = text.high.to(ir::Kind::Ptr) + string_size(text);
    const ir::Value last = b.load(ir::Kind::I32, end, -int64_t{sizeof(uint32_t)}).zero_extend();
    uint32_t expected = 0;
    std::memcpy(&expected, literal.data(), literal.size());
    return (last >> (8 * (sizeof(uint32_t) - literal.size()))) == expected;
  };
  return b.choose(is_long_string(text), by_load, by_call);
}

ir::Value matches_pattern(const SqlValue& text, std::string_view pattern) {
  const LikeShape shape = analyze_like(pattern);
  ir::Builder& b = text.builder();
  const auto if_prefix_agrees = [&](FunctionRef<ir::Value()> rest) {
    if (shape.literal.empty()) return rest();
    return b.choose(prefix_agrees(text, shape.literal), rest, [&] { return b.boolean(false); });
  };
  switch (shape.kind) {
    case LikeShape::Kind::Exact:
      return equal_values(text, SqlValue::constant(b, text.type, Datum::of_string(shape.literal)));
    case LikeShape::Kind::Prefix:
      if (shape.literal.size() <= String::kPrefixSize) return prefix_agrees(text, shape.literal);
      return if_prefix_agrees([&] {
        return b.call<&runtime::string_starts_with>(text.value, text.high,
                                                    pooled_text(b, shape.literal));
      });
    case LikeShape::Kind::Suffix: return ends_with(text, shape.literal);
    case LikeShape::Kind::Contains:
      return b.call<&runtime::string_contains>(text.value, text.high,
                                               pooled_text(b, shape.literal));
    case LikeShape::Kind::General: break;
  }
  return if_prefix_agrees([&] {
    return b.call<&runtime::string_is_like>(text.value, text.high, pooled_text(b, pattern));
  });
}

}  // namespace

std::optional<SqlValue> inline_like(const FunctionCall& call) {
  const Datum* pattern = call.constant(1);
  if (pattern == nullptr) return std::nullopt;
  return SqlValue::boolean(matches_pattern(call[0], pattern->string.view()));
}

std::optional<SqlValue> inline_substring(const FunctionCall& call) {
  if (call.arguments.size() != 3) return std::nullopt;
  if (!call[1].type.is_integer() || !call.constant(1) || !call.constant(2)) return std::nullopt;
  const int64_t skipped = call.constant(1)->integer - 1;
  const int64_t count = call.constant(2)->integer;
  if (skipped < 0 || count < 0 || skipped + count > String::kPrefixSize) return std::nullopt;

  return call.with_fallback([&](ir::Label slow) {
    ir::Builder& b = call.builder();
    const ir::Value bytes = first_bytes(call[0], skipped + count);
    b.jump_if(has_non_ascii(bytes), slow, ir::Hint::Unlikely);
    b.jump_if(string_size(call[0]) < skipped + count, slow, ir::Hint::Unlikely);
    return SqlValue{call.type(), ((bytes >> (8 * skipped)) << kPrefixShift) | count, b.i64(0)};
  });
}

std::optional<SqlValue> inline_length(const FunctionCall& call) {
  const SqlValue& text = call[0];
  if (text.type.id == TypeId::Bytea) return SqlValue{call.type(), string_size(text)};
  ir::Builder& b = call.builder();
  const auto of_long = [&] { return b.call<&runtime::count_characters>(text.value, text.high); };
  const auto of_short = [&] {
    // A byte that continues a character has its top bit set and the next one clear.
    const auto continuations = [](ir::Value bytes) {
      return ir::count_ones(bytes & ~(bytes << 1) & 0x8080808080808080);
    };
    return string_size(text) - continuations(text.value) - continuations(text.high);
  };
  return SqlValue{call.type(), b.choose(is_long_string(text), of_long, of_short)};
}

std::optional<SqlValue> inline_ascii(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value byte = first_bytes(call[0], 1);
    call.builder().jump_if(has_non_ascii(byte), slow, ir::Hint::Unlikely);
    return SqlValue{call.type(), byte};
  });
}

}  // namespace tine::compiler
