#include <algorithm>

#include "types/cast.hpp"
#include "types/decimal.hpp"
#include "types/type_info.hpp"

namespace tine {
namespace {

Type common_exact_type(Type a, Type b) {
  const int scale = std::max(a.scale, b.scale);
  const int precision = std::max(a.precision - a.scale, b.precision - b.scale) + scale;
  if (precision <= Type::kMaxPrecision) return Type::decimal(precision, scale);
  return TypeId::Numeric;
}

}  // namespace

std::optional<Type> common_type(Type a, Type b) {
  if (a == b || b.id == TypeId::Unknown) return a;
  if (a.id == TypeId::Unknown) return b;
  if (a.is_array() && b.is_array()) {
    const std::optional<Type> element = common_type(a.element(), b.element());
    if (!element) return {};
    return Type::array_of(*element);
  }
  if (a.is_number() && b.is_number() && std::max(a.id, b.id) == TypeId::Decimal) {
    return common_exact_type(as_decimal(a), as_decimal(b));
  }

  a = a.unmodified();
  b = b.unmodified();
  if (descriptor_of(a.id).category != descriptor_of(b.id).category) return {};
  if (resolve_cast(b, a, CastContext::Implicit)) return a;
  if (resolve_cast(a, b, CastContext::Implicit)) return b;
  return {};
}

std::optional<Type> comparison_type(Type a, Type b) {
  if (!descriptor_of(a.id).comparable || !descriptor_of(b.id).comparable) return {};
  if (a.id == b.id || a.id == TypeId::Unknown || b.id == TypeId::Unknown) return common_type(a, b);
  const auto both = [&](auto test) { return test(a) && test(b); };
  if (both([](Type type) { return type.id == TypeId::Char || type.id == TypeId::Varchar; })) {
    return TypeId::Char;
  }
  if (both([](Type type) { return type.is_text() || type.id == TypeId::InternalChar; })) {
    return TypeId::Text;
  }
  if (both([](Type type) { return type.is_object_id() || type.is_integer(); }) &&
      (a.is_object_id() || b.is_object_id())) {
    return TypeId::Oid;
  }
  const std::optional<Type> common = common_type(a, b);
  return common == TypeId::Real ? TypeId::Double : common;
}

}  // namespace tine
