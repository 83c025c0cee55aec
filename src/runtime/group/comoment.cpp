#include "runtime/group/comoment.hpp"

#include <bit>
#include "functions/lowering.hpp"
#include "runtime/group/accumulation.hpp"

namespace tine::runtime {

Comoment Comoment::of(Type type, const Datum& point) {
  const auto [x, y] = type.id == TypeId::Double
                          ? lowering::Point{point.double_precision, point.double_precision}
                          : std::bit_cast<lowering::Point>(__int128{point.wide});
  Comoment result;
  result.add(x, y);
  return result;
}

void Comoment::merge(const Comoment& other) noexcept {
  if (other.empty()) return;
  if (empty()) {
    *this = other;
    return;
  }
  const double other_x = other.sum_x_ + other.count_ * (other.origin_x_ - origin_x_);
  const double other_y = other.sum_y_ + other.count_ * (other.origin_y_ - origin_y_);
  // The distances between the two means, times both counts.
  const double gap_x = other_x * count_ - sum_x_ * other.count_;
  const double gap_y = other_y * count_ - sum_y_ * other.count_;
  const double total = count_ + other.count_;
  const bool is_undefined = std::isnan(sum_of_products_) || std::isnan(other.sum_of_products_);
  sum_of_products_ += other.sum_of_products_ + gap_x * gap_y / (count_ * other.count_ * total);
  // An overflow is kept for result(): a window merges sets that no frame may ever ask for.
  if (!is_undefined && !std::isfinite(sum_of_products_)) sum_of_products_ = INFINITY;
  sum_x_ += other_x;
  sum_y_ += other_y;
  count_ = total;
}

double Comoment::result() const {
  if (std::isinf(sum_of_products_)) throw float_overflow();
  return sum_of_products_;
}

}  // namespace tine::runtime
