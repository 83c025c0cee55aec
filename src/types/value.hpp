#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

/// A Datum with its type that owns its bytes: for constants, statistics and collected results.
class Value {
 public:
  Value() = default;
  Value(Type type, const Datum& datum);

  static Value null(Type type) { return {type, Datum::null()}; }
  static Value boolean(bool value) { return {TypeId::Boolean, Datum::of_bool(value)}; }
  static Value integer(int32_t value) { return {TypeId::Integer, Datum::of_int(value)}; }
  static Value bigint(int64_t value) { return {TypeId::BigInt, Datum::of_int(value)}; }
  static Value text(std::string_view text) { return {TypeId::Text, Datum::of_string(text)}; }

  Type type() const { return type_; }
  const Datum& datum() const { return datum_; }
  bool is_null() const { return datum_.is_null; }

  /// The same type and the same representation; NULL equals NULL.
  bool operator==(const Value& other) const;

 private:
  Type type_;
  Datum datum_ = Datum::null();
  std::shared_ptr<const std::string> long_string_;
};

}  // namespace tine
