#include "algebra/folding.hpp"

#include <algorithm>

#include "memory/charged.hpp"

namespace tine::algebra {
namespace {

/// Enough for an array that is parsed from text.
constexpr size_t kMostFoldingGrowth = 8;
/// Keeps nested calls from growing step by step.
constexpr size_t kLargestGrownConstant = size_t{16} << 20;

size_t size_of_constant(Type type, const Datum& value) {
  const bool is_string = !value.is_null && type.physical() == Physical::String;
  return sizeof value + (is_string ? value.string.size() : 0);
}

}  // namespace

ExpressionPtr folded_constant(const Expressions& arguments, Type type, const Datum& result) {
  size_t given = 0;
  for (const ExpressionPtr& argument : arguments)
    given += size_of_constant(argument->type, argument->value.datum());
  const size_t grown =
      std::clamp(kMostFoldingGrowth * given, kUnchargedBytes, kLargestGrownConstant);
  if (size_of_constant(type, result) > std::max(given, grown)) return nullptr;
  return constant(Value(type, result));
}

}  // namespace tine::algebra
