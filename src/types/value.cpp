#include "types/value.hpp"

#include <cstring>

namespace tine {

Value::Value(Type type, const Datum& datum) : type_(type), datum_(datum) {
  if (datum.is_null || type.physical() != Physical::String || datum.string.is_inline()) return;
  long_string_ = std::make_shared<const std::string>(datum.string.view());
  datum_.string = String(*long_string_);
}

bool Value::operator==(const Value& other) const {
  if (type_ != other.type_ || is_null() != other.is_null()) return false;
  if (is_null()) return true;
  if (type_.physical() == Physical::String) return datum_.string == other.datum_.string;
  return std::memcmp(&datum_.wide, &other.datum_.wide, width_of(type_.physical())) == 0;
}

}  // namespace tine
