#include "runtime/scan/like_predicate.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>
#include <vector>

#include "functions/like.hpp"
#include "types/search.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kNotFound = std::string_view::npos;

/// Of two texts of one size. Most differ in the byte that is looked at first, which saves the call.
bool same_text(const char* text, std::string_view literal) {
  return literal.empty() ||
         (text[0] == literal[0] && std::memcmp(text, literal.data(), literal.size()) == 0);
}

/// A pattern whose only wildcard is '%', as the literals between them.
struct LiteralSequence {
  bool matches(std::string_view text) const {
    if (text.size() < start.size() + end.size()) return false;
    if (!same_text(text.data(), start) || !same_text(text.data() + text.size() - end.size(), end)) {
      return false;
    }
    text = text.substr(start.size(), text.size() - start.size() - end.size());
    for (const std::string_view literal : middle) {
      const size_t place = find_text(text, literal);
      if (place == kNotFound) return false;
      text.remove_prefix(place + literal.size());
    }
    return true;
  }

  std::string_view start;
  std::span<const std::string_view> middle;
  std::string_view end;
};

struct GeneralPattern {
  bool matches(std::string_view text) const { return like(text, pattern); }

  std::string_view pattern;
};

template <class Matcher>
struct IgnoringCase {
  bool matches(std::string_view text) const {
    return lowered.matches(LoweredText(text, letters).view());
  }

  Matcher lowered;
  Letters letters;
};

LiteralSequence split_at_wildcards(ConstantPool& pool, std::string_view pattern) {
  const size_t first = pattern.find('%');
  const size_t last = pattern.rfind('%');
  std::vector<std::string_view> middle;
  for (size_t wildcard = first; wildcard != last;) {
    const size_t begin = wildcard + 1;
    wildcard = pattern.find('%', begin);
    if (wildcard > begin) middle.push_back(pattern.substr(begin, wildcard - begin));
  }
  return {pattern.substr(0, first), pool.add_array(middle), pattern.substr(last + 1)};
}

template <class Matcher, bool Negated>
bool accepts(const void* matcher, const Datum* value) {
  return static_cast<const Matcher*>(matcher)->matches(value->string.view()) != Negated;
}

template <class Matcher>
storage::Restriction test_with(const Matcher* matcher, storage::ColumnId column, bool negated) {
  return {.column = column,
          .comparison = storage::Comparison::Predicate,
          .predicate = negated ? &accepts<Matcher, true> : &accepts<Matcher, false>,
          .context = matcher};
}

}  // namespace

std::optional<storage::Restriction> like_restriction(ConstantPool& pool, storage::ColumnId column,
                                                     std::string_view pattern, bool negated,
                                                     std::optional<Letters> caseless) {
  using storage::Comparison;
  if (pattern.ends_with('\\')) return std::nullopt;

  if (caseless) {
    const std::string_view kept = pool.add_string(LoweredText(pattern, *caseless).view());
    if (kept.find_first_of("_\\") != kNotFound || kept.find('%') == kNotFound)
      return test_with(pool.add(IgnoringCase<GeneralPattern>{{kept}, *caseless}), column, negated);
    return test_with(
        pool.add(IgnoringCase<LiteralSequence>{split_at_wildcards(pool, kept), *caseless}), column,
        negated);
  }
  const LikeShape shape = analyze_like(pattern);
  const auto compare_with_literal = [&](Comparison comparison) {
    const Datum literal = Datum::of_string(pool.add_string(shape.literal));
    return storage::Restriction{column, comparison, 1, pool.add(literal)};
  };
  if (shape.kind == LikeShape::Kind::Exact) {
    return compare_with_literal(negated ? Comparison::NotEqual : Comparison::Equal);
  }
  if (shape.kind == LikeShape::Kind::Prefix && !negated)
    return compare_with_literal(Comparison::Prefix);

  const std::string_view kept = pool.add_string(pattern);
  if (pattern.find_first_of("_\\") != kNotFound) {
    return test_with(pool.add(GeneralPattern{kept}), column, negated);
  }
  const LiteralSequence* const literals = pool.add(split_at_wildcards(pool, kept));
  storage::Restriction restriction = test_with(literals, column, negated);
  if (!negated && !literals->middle.empty())
    restriction.needle = std::ranges::max(literals->middle, {}, &std::string_view::size);
  return restriction;
}

}  // namespace tine::runtime
