#include "functions/overloads.hpp"

#include <functional>
#include <optional>

#include "base/error.hpp"
#include "types/cast.hpp"
#include "types/type_info.hpp"

namespace tine {
namespace {

using PatternKind = TypePattern::Kind;

bool is_operator_name(std::string_view name) { return name.find_first_of("+-*/<>=~!@#%^&|?") == 0; }

std::string describe_call(std::string_view name, std::span<const Type> arguments) {
  const auto spell = [](Type type) { return to_string(type.unmodified()); };
  if (is_operator_name(name) && !arguments.empty()) {
    return fmt::format("{}{} {}", arguments.size() == 2 ? spell(arguments[0]) + " " : "", name,
                       spell(arguments.back()));
  }
  std::string list;
  for (const Type type : arguments) list += (list.empty() ? "" : ", ") + spell(type);
  return fmt::format("{}({})", name, list);
}

Error overload_error(SqlState state, std::string_view problem, std::string_view name,
                     std::span<const Type> arguments) {
  const std::string call = describe_call(name, arguments);
  return (is_operator_name(name) ? Error(state, "operator {}: {}", problem, call)
                                 : Error(state, "function {} {}", call, problem))
      .with_hint("You might need to add explicit type casts.");
}

/// If the parameters accept the arguments, the element type that they agree on.
std::optional<Type> match_parameters(const ParameterList& list, std::span<const Type> arguments) {
  const size_t count = list.patterns.size();
  if (list.variadic ? arguments.size() < count : arguments.size() != count) return {};
  std::optional<Type> element = Type();
  for (size_t i = 0; i < arguments.size() && element; ++i) {
    const Type argument = arguments[i];
    if (argument.id == TypeId::Unknown) continue;
    const PatternKind kind = list.at(i).kind;
    if (kind == PatternKind::Exact) {
      if (!resolve_cast(argument, list.at(i).type, CastContext::Implicit)) return {};
    } else if (kind != PatternKind::Any && argument.is_array() != (kind == PatternKind::AnyArray)) {
      return {};
    } else if (kind == PatternKind::AnyArray || kind == PatternKind::AnyElement) {
      const Type own = argument.is_array() ? argument.element() : argument;
      const bool mixes_scales = element->id != TypeId::Unknown && element->scale != own.scale;
      element = common_type(*element, own);
      // Each value keeps the scale that it has.
      if (element && mixes_scales) element = element->unmodified();
    }
  }
  return element;
}

/// Narrows the overloads that fit, step by step, as "Type Conversion" in PostgreSQL's manual does.
class OverloadContest {
 public:
  OverloadContest(std::span<const ParameterList> overloads, std::span<const Type> arguments)
      : overloads_(overloads), arguments_(arguments) {
    for (size_t i = 0; i < overloads.size(); ++i) {
      if (match_parameters(overloads[i], arguments)) left_.push_back(i);
    }
  }

  const std::vector<size_t>& run(bool is_operator) {
    if (is_operator && arguments_.size() == 2) prefer_known_type_exactly();
    keep_best(
        [&](const TypePattern& pattern, size_t i) { return is_same(pattern, arguments_[i]); });
    keep_best([&](const TypePattern& pattern, size_t i) {
      const TypeDescriptor& info = descriptor_of(pattern.type.id);
      return is_same(pattern, arguments_[i]) ||
             (info.preferred && info.category == descriptor_of(arguments_[i].id).category);
    });
    for (size_t i = 0; i < arguments_.size(); ++i) {
      if (arguments_[i].id == TypeId::Unknown) settle_unknown(i);
    }
    if (const std::optional<Type> known = only_known_type()) {
      keep_best([&](const TypePattern& pattern, size_t) {
        return pattern.kind == PatternKind::Exact &&
               resolve_cast(*known, pattern.type, CastContext::Implicit) != nullptr;
      });
    }
    return left_;
  }

 private:
  static bool is_same(const TypePattern& pattern, Type type) {
    return pattern.kind == PatternKind::Exact && pattern.type.unmodified() == type.unmodified();
  }

  /// Keeps the overloads with the most parameters that pass `test`.
  template <class Test>
  void keep_best(Test test) {
    const auto score = [&](size_t overload) {
      int passes = 0;
      for (size_t i = 0; i < arguments_.size(); ++i) passes += test(overloads_[overload].at(i), i);
      return passes;
    };
    if (left_.size() < 2) return;
    const int best = score(std::ranges::max(left_, {}, score));
    std::erase_if(left_, [&](size_t overload) { return score(overload) < best; });
  }

  std::optional<Type> only_known_type() const {
    std::optional<Type> known;
    for (const Type argument : arguments_) {
      if (argument.id == TypeId::Unknown) continue;
      if (known && *known != argument.unmodified()) return {};
      known = argument.unmodified();
    }
    return known;
  }

  void prefer_known_type_exactly() {
    const std::optional<Type> known = only_known_type();
    const auto takes_two = [&](size_t overload) {
      return std::ranges::all_of(overloads_[overload].patterns, [&](const TypePattern& pattern) {
        return known->is_array() ? pattern.kind == PatternKind::AnyArray : is_same(pattern, *known);
      });
    };
    if (known && std::ranges::any_of(left_, takes_two))
      std::erase_if(left_, std::not_fn(takes_two));
  }

  /// An unknown argument is a string if it can be, and of a preferred type if it can be.
  void settle_unknown(size_t position) {
    const auto info_of = [](const TypePattern& pattern) { return descriptor_of(pattern.type.id); };
    keep_best([&](const TypePattern& pattern, size_t i) {
      return i == position && info_of(pattern).category == 'S';
    });
    const auto category = [&](size_t overload) {
      return info_of(overloads_[overload].at(position)).category;
    };
    if (std::ranges::adjacent_find(left_, std::not_equal_to(), category) != left_.end()) return;
    keep_best([&](const TypePattern& pattern, size_t i) {
      return i == position && info_of(pattern).preferred;
    });
  }

  std::span<const ParameterList> overloads_;
  std::span<const Type> arguments_;
  std::vector<size_t> left_;
};

}  // namespace

Type OverloadChoice::instantiate(const TypePattern& pattern) const {
  if (pattern.kind == PatternKind::Exact) return pattern.type;
  return pattern.kind == PatternKind::AnyArray ? array_type(element) : element;
}

OverloadChoice choose_overload(std::string_view name, std::span<const ParameterList> overloads,
                               std::span<const Type> arguments) {
  OverloadContest contest(overloads, arguments);
  const std::vector<size_t>& winners = contest.run(is_operator_name(name));
  if (winners.empty()) {
    throw overload_error(sqlstate::kUndefinedFunction, "does not exist", name, arguments);
  }
  if (winners.size() > 1) {
    throw overload_error(sqlstate::kAmbiguousFunction, "is not unique", name, arguments);
  }

  const ParameterList& list = overloads[winners[0]];
  const auto or_text = [](Type type) { return type.id == TypeId::Unknown ? TypeId::Text : type; };
  OverloadChoice choice{.index = winners[0],
                        .element = or_text(*match_parameters(list, arguments))};
  // The modifiers of a typed argument must not cut or round an untyped one.
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].id == TypeId::Unknown && list.at(i).kind != PatternKind::Exact) {
      choice.element = choice.element.unmodified();
    }
  }
  for (size_t i = 0; i < arguments.size(); ++i) {
    const TypePattern& pattern = list.at(i);
    const bool as_it_is = pattern.kind == PatternKind::Any ||
                          pattern.kind == PatternKind::AnyScalar ||
                          (pattern.type.id == TypeId::Char && arguments[i].id == TypeId::Char);
    choice.arguments.push_back(as_it_is ? or_text(arguments[i]) : choice.instantiate(pattern));
  }
  return choice;
}

}  // namespace tine
