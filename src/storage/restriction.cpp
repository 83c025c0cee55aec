#include "storage/restriction.hpp"

#include <algorithm>

namespace tine::storage {

bool satisfies(const Restriction& restriction, Physical physical, const Datum& value) {
  if (value.is_null) return restriction.comparison == Comparison::IsNull;
  const Row operands(restriction.operands, operands_of(restriction));
  if (operands.size() == 1 && operands[0].is_null) return false;
  switch (restriction.comparison) {
    case Comparison::Equal: return equal_values(physical, value, operands[0]);
    case Comparison::NotEqual: return !equal_values(physical, value, operands[0]);
    case Comparison::Less: return compare_values(physical, value, operands[0]) < 0;
    case Comparison::LessEqual: return compare_values(physical, value, operands[0]) <= 0;
    case Comparison::Greater: return compare_values(physical, value, operands[0]) > 0;
    case Comparison::GreaterEqual: return compare_values(physical, value, operands[0]) >= 0;
    case Comparison::IsNull: return false;
    case Comparison::IsNotNull: return true;
    case Comparison::In:
      return std::ranges::any_of(operands, [&](const Datum& operand) {
        return !operand.is_null && equal_values(physical, value, operand);
      });
    case Comparison::Prefix: return value.string.view().starts_with(operands[0].string.view());
    case Comparison::Predicate: return restriction.predicate(restriction.context, &value);
  }
  return false;
}

}  // namespace tine::storage
