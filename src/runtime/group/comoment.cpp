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
  const double other_x = other.sum_x + other.count * (other.origin_x - origin_x);
  const double other_y = other.sum_y + other.count * (other.origin_y - origin_y);
  // The distances between the two means, times both counts.
  const double gap_x = other_x * count - sum_x * other.count;
  const double gap_y = other_y * count - sum_y * other.count;
  const double total = count + other.count;
  const bool is_undefined = std::isnan(sum_of_products) || std::isnan(other.sum_of_products);
  sum_of_products += other.sum_of_products + gap_x * gap_y / (count * other.count * total);
  // An overflow is kept for result(): a window merges sets that no frame may ever ask for.
  if (!is_undefined && !std::isfinite(sum_of_products)) sum_of_products = INFINITY;
  sum_x += other_x;
  sum_y += other_y;
  count = total;
}

double Comoment::result() const {
  if (std::isinf(sum_of_products)) throw float_overflow();
  return sum_of_products;
}

}  // namespace tine::runtime
