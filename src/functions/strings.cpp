// Measuring, cutting and joining text, and bytea where it has the same function.

#include <algorithm>

#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "types/cast.hpp"
#include "types/modifiers.hpp"
#include "types/search.hpp"
#include "types/text_buffer.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// Positions count characters in text and bytes in bytea.
class Sequence {
 public:
  Sequence(const Call& call, size_t index)
      : bytes_(call.text(index)), is_binary_(call.types[index].id == TypeId::Bytea) {}

  int64_t length() const { return units_in(bytes_); }
  int64_t units_in(std::string_view part) const {
    return static_cast<int64_t>(is_binary_ ? part.size() : utf8::length(part));
  }
  /// From `begin` up to `end`, counted from 0; both may lie outside.
  std::string_view slice(int64_t begin, int64_t end = INT32_MAX) const {
    begin = std::max<int64_t>(begin, 0);
    const std::string_view tail = bytes_.substr(prefix_size(bytes_, begin));
    return tail.substr(0, prefix_size(tail, std::max<int64_t>(end - begin, 0)));
  }

 private:
  size_t prefix_size(std::string_view part, size_t units) const {
    return is_binary_ ? std::min(units, part.size()) : utf8::prefix_size(part, units);
  }

  std::string_view bytes_;
  bool is_binary_;
};

Error negative_substring() {
  return {sqlstate::kSubstringError, "negative substring length not allowed"};
}

Datum concatenate(const Call& call) {
  const std::string_view left = call.text(0);
  const std::string_view right = call.text(1);
  return build_string(left.size() + right.size(), call.scratch, [=](char* out) {
    right.copy(out + left.copy(out, left.size()), right.size());
  });
}

Datum concatenate_any(const Call& call) {
  const auto as_text = [&call](size_t i) {
    return cast_value(call.types[i], kText, CastContext::Explicit, call[i], call.scratch,
                      call.environment);
  };
  const Datum left = as_text(0);
  const Datum right = as_text(1);
  return join_strings({left.string.view(), right.string.view()}, call.scratch);
}

Datum substring(const Call& call) {
  const int64_t begin = call[1].integer - 1;
  if (call.size() == 2) return Datum::of_string(Sequence(call, 0).slice(begin));
  if (call[2].integer < 0) throw negative_substring();
  return Datum::of_string(Sequence(call, 0).slice(begin, begin + call[2].integer));
}

Datum overlay(const Call& call) {
  const Sequence whole(call, 0);
  const int64_t begin = call[2].integer - 1;
  if (begin < 0) throw negative_substring();
  const int64_t count = call.size() == 4 ? call[3].integer : Sequence(call, 1).length();
  return join_strings({whole.slice(0, begin), call.text(1), whole.slice(begin + count)},
                      call.scratch);
}

Datum position(const Call& call) {
  const size_t offset = find_text(call.text(0), call.text(1));
  if (offset == std::string_view::npos) return Datum::of_int(0);
  return Datum::of_int(Sequence(call, 0).units_in(call.text(0).substr(0, offset)) + 1);
}

Datum leftmost(const Call& call) {
  const Sequence text(call, 0);
  const int64_t count = call[1].integer;
  return Datum::of_string(text.slice(0, count < 0 ? text.length() + count : count));
}

Datum rightmost(const Call& call) {
  const Sequence text(call, 0);
  const int64_t count = call[1].integer;
  return Datum::of_string(text.slice(count < 0 ? -count : text.length() - count));
}

template <bool kLeft, bool kRight>
Datum trim(const Call& call) {
  std::string_view text = call.text(0);
  const std::string_view set = call.size() == 2 ? call.text(1) : " ";
  const bool is_binary = call.result.id == TypeId::Bytea;
  while (kLeft && !text.empty()) {
    poll_interrupt();
    const size_t size = is_binary ? 1 : utf8::prefix_size(text, 1);
    if (set.find(text.substr(0, size)) == set.npos) break;
    text.remove_prefix(size);
  }
  while (kRight && !text.empty()) {
    poll_interrupt();
    size_t last = text.size() - 1;
    while (!is_binary && last > 0 && utf8::is_continuation(text[last])) --last;
    if (set.find(text.substr(last)) == set.npos) break;
    text = text.substr(0, last);
  }
  return Datum::of_string(text);
}

/// Writes `pattern` again and again, up to `size` bytes.
void fill_cyclically(char* out, size_t size, std::string_view pattern) {
  for (size_t done = pattern.copy(out, size); done < size; done *= 2)
    std::copy_n(out, std::min(done, size - done), out + done);
}

template <bool kLeft>
Datum pad(const Call& call) {
  const Sequence sequence(call, 0);
  const int64_t missing = call[1].integer - sequence.length();
  const std::string_view fill = call.size() == 3 ? call.text(2) : " ";
  if (missing <= 0 || fill.empty()) return Datum::of_string(sequence.slice(0, call[1].integer));
  check_result_size(4 * call[1].integer);
  const size_t fill_length = utf8::length(fill);
  const size_t padding =
      missing / fill_length * fill.size() + utf8::prefix_size(fill, missing % fill_length);
  const std::string_view text = call.text(0);
  return build_string(padding + text.size(), call.scratch, [=](char* out) {
    fill_cyclically(kLeft ? out : out + text.size(), padding, fill);
    text.copy(kLeft ? out + padding : out, text.size());
  });
}

Datum repeat(const Call& call) {
  const std::string_view text = call.text(0);
  const size_t size = text.size() * std::max<int64_t>(call[1].integer, 0);
  return build_string(size, call.scratch, [=](char* out) { fill_cyclically(out, size, text); });
}

Datum reverse(const Call& call) {
  std::string_view rest = call.text(0);
  return build_string(rest.size(), call.scratch, [&rest](char* out) {
    if (utf8::is_ascii(rest)) {
      std::ranges::reverse_copy(rest, out);
      return;
    }
    while (!rest.empty()) {
      const std::string_view character = utf8::take_character(rest);
      character.copy(out + rest.size(), character.size());
    }
  });
}

/// Counts first, so that the result is built once and in place.
Datum replace(const Call& call) {
  const std::string_view text = call.text(0);
  const std::string_view from = call.text(1);
  const std::string_view to = call.text(2);
  if (from.empty()) return call[0];
  size_t count = 0;
  for (size_t at = 0; (at = find_text(text, from, at)) != text.npos; at += from.size()) {
    poll_interrupt();
    ++count;
  }
  const size_t size = text.size() - count * from.size() + count * to.size();
  return build_string(size, call.scratch, [=](char* out) {
    std::string_view rest = text;
    for (size_t i = 0; i < count; ++i) {
      poll_interrupt();
      const size_t at = find_text(rest, from);
      out += rest.copy(out, at);
      out += to.copy(out, to.size());
      rest.remove_prefix(at + from.size());
    }
    rest.copy(out, rest.size());
  });
}

Datum translate(const Call& call) {
  const Sequence from(call, 1);
  TextBuffer result;
  for (std::string_view rest = call.text(0); !rest.empty();) {
    poll_interrupt();
    const std::string_view character = utf8::take_character(rest);
    if (const size_t offset = call.text(1).find(character); offset == rest.npos) {
      result += character;
    } else {
      const int64_t index = from.units_in(call.text(1).substr(0, offset));
      result += Sequence(call, 2).slice(index, index + 1);
    }
  }
  return copy_string(result, call.scratch);
}

Datum split_part(const Call& call) {
  std::string_view rest = call.text(0);
  const std::string_view separator = call.text(1);
  const auto find = [&](size_t from) {
    poll_interrupt();
    return separator.empty() ? rest.npos : find_text(rest, separator, from);
  };
  int64_t wanted = call[2].integer;
  if (wanted == 0) throw Error(sqlstate::kInvalidParameterValue, "field position must not be zero");
  if (wanted < 0) {
    wanted += 2;
    for (size_t at = find(0); at != rest.npos; at = find(at + separator.size())) ++wanted;
  }
  size_t end = find(0);
  for (; wanted > 1 && end != rest.npos; --wanted) {
    rest.remove_prefix(end + separator.size());
    end = find(0);
  }
  return Datum::of_string(wanted == 1 ? rest.substr(0, end) : "");
}

Datum first_code_point(const Call& call) {
  std::string_view text = call.text(0);
  return Datum::of_int(text.empty() ? 0 : utf8::code_point(utf8::take_character(text)));
}

Datum character_of(const Call& call) {
  const int64_t code = call[0].integer;
  if (code < 0) throw Error(sqlstate::kInvalidParameterValue, "character number must be positive");
  if (code == 0) throw Error(sqlstate::kProgramLimitExceeded, "null character not permitted");
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
    throw Error(sqlstate::kProgramLimitExceeded, "requested character not valid for encoding: {}",
                code);
  }
  ChargedString character;
  utf8::append(character, static_cast<char32_t>(code));
  return Datum::of_string(character);
}

Datum sequence_length(const Call& call) { return Datum::of_int(Sequence(call, 0).length()); }

Datum octet_length(const Call& call) {
  const size_t size = call.text(0).size() + padding_of(call.types[0], call.text(0));
  return Datum::of_int(static_cast<int64_t>(size));
}

Datum starts_with(const Call& call) {
  return Datum::of_bool(call.text(0).starts_with(call.text(1)));
}

void add_sequence_functions(Library& library, Type type) {
  const Intrinsic cut = type == kText ? Intrinsic::Substring : Intrinsic::None;
  library.add("||", {type, type}, type, concatenate);
  library.add("length", {type}, kInt4, sequence_length).intrinsic(Intrinsic::Length);
  library.add("octet_length", {type}, kInt4, octet_length);
  library.add("bit_length", {type}, kInt4,
              [](const Call& call) { return checked_integer(call, 8 * call.text(0).size()); });
  library.add("substring", {type, kInt4}, type, substring).intrinsic(cut);
  library.add("substring", {type, kInt4, kInt4}, type, substring).intrinsic(cut);
  library.add("overlay", {type, type, kInt4}, type, overlay);
  library.add("overlay", {type, type, kInt4, kInt4}, type, overlay);
  library.add("position", {type, type}, kInt4, position);
  library.add("btrim", {type, type}, type, trim<true, true>);
  library.add("ltrim", {type, type}, type, trim<true, false>);
  library.add("rtrim", {type, type}, type, trim<false, true>);
}

}  // namespace

void add_strings(Library& library) {
  add_sequence_functions(library, kText);
  add_sequence_functions(library, kBytea);
  library.alias("substr", "substring");
  library.add("||", {kText, kAnyScalar}, kText, concatenate_any).stable();
  library.add("||", {kAnyScalar, kText}, kText, concatenate_any).stable();
  library.add("char_length", {kText}, kInt4, sequence_length).intrinsic(Intrinsic::Length);
  library.alias("character_length", "char_length");
  library.add("octet_length", {kChar}, kInt4, octet_length);
  library.add("strpos", {kText, kText}, kInt4, position);
  library.add("starts_with", {kText, kText}, kBool, starts_with);
  library.alias("^@", "starts_with");
  library.add("left", {kText, kInt4}, kText, leftmost);
  library.add("right", {kText, kInt4}, kText, rightmost);
  library.add("btrim", {kText}, kText, trim<true, true>);
  library.add("ltrim", {kText}, kText, trim<true, false>);
  library.add("rtrim", {kText}, kText, trim<false, true>);
  library.add("lpad", {kText, kInt4}, kText, pad<true>);
  library.add("lpad", {kText, kInt4, kText}, kText, pad<true>);
  library.add("rpad", {kText, kInt4}, kText, pad<false>);
  library.add("rpad", {kText, kInt4, kText}, kText, pad<false>);
  library.add("repeat", {kText, kInt4}, kText, repeat);
  library.add("reverse", {kText}, kText, reverse);
  library.add("replace", {kText, kText, kText}, kText, replace);
  library.add("translate", {kText, kText, kText}, kText, translate);
  library.add("split_part", {kText, kText, kInt4}, kText, split_part);
  library.add("ascii", {kText}, kInt4, first_code_point).intrinsic(Intrinsic::Ascii);
  library.add("chr", {kInt4}, kText, character_of);
}

}  // namespace tine::functions
