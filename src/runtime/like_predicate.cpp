#include "runtime/like_predicate.hpp"

#include "types/like.hpp"

namespace tine::runtime {
namespace {

struct LikePredicate {
  std::string_view text;  ///< The literal of a simple shape, else the pattern.
  bool negated = false;
};

template <LikeShape::Kind Shape>
bool accepts(const void* context, const Datum* value) {
  const auto& [text, negated] = *static_cast<const LikePredicate*>(context);
  const std::string_view string = value->string.view();
  switch (Shape) {
    case LikeShape::Kind::Prefix: return string.starts_with(text) != negated;
    case LikeShape::Kind::Suffix: return string.ends_with(text) != negated;
    default: return like(string, text) != negated;
  }
}

}  // namespace

std::optional<storage::Restriction> like_restriction(ConstantPool& pool, storage::ColumnId column,
                                                     std::string_view pattern, bool negated) {
  using Kind = LikeShape::Kind;
  using storage::Comparison;
  if (pattern.ends_with('\\')) return std::nullopt;

  const LikeShape shape = analyze_like(pattern);
  const std::string_view literal = pool.add_string(shape.literal);
  const auto compare_with_literal = [&](Comparison comparison) {
    return storage::Restriction{column, comparison, 1, pool.add(Datum::of_string(literal))};
  };
  const auto test_with = [&](auto predicate, std::string_view text) {
    return storage::Restriction{.column = column,
                                .comparison = Comparison::Predicate,
                                .predicate = predicate,
                                .context = pool.add(LikePredicate{text, negated})};
  };
  switch (shape.kind) {
    case Kind::Exact:
      return compare_with_literal(negated ? Comparison::NotEqual : Comparison::Equal);
    case Kind::Prefix:
      return negated ? test_with(&accepts<Kind::Prefix>, literal)
                     : compare_with_literal(Comparison::Prefix);
    case Kind::Suffix: return test_with(&accepts<Kind::Suffix>, literal);
    default: return test_with(&accepts<Kind::General>, pool.add_string(pattern));
  }
}

}  // namespace tine::runtime
