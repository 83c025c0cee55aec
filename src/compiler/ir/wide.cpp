#include "compiler/ir/wide.hpp"

namespace tine::compiler::ir {

Wide operator+(Wide left, Wide right) {
  const Checked low = add_unsigned(left.low, right.low);
  return {low.result, left.high + right.high + low.overflow.zero_extend()};
}

Wide operator-(Wide left, Wide right) {
  const Value borrow = unsigned_less(left.low, right.low);
  return {left.low - right.low, left.high - right.high - borrow.zero_extend()};
}

Wide operator-(Wide value) { return {-value.low, -value.high - (value.low != 0).zero_extend()}; }

Value operator<(Wide left, Wide right) {
  return (left.high < right.high) |
         ((left.high == right.high) & unsigned_less(left.low, right.low));
}

CheckedWide add_checked(Wide left, Wide right) {
  const Wide sum = left + right;
  return {sum, ((left.high ^ sum.high) & (right.high ^ sum.high)) < 0};
}

}  // namespace tine::compiler::ir
