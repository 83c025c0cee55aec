#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "functions/registry.hpp"
#include "types/function.hpp"

namespace tine::functions {

using Implementation = Datum (*)(const Call&);
using Refinement = decltype(Signature::refine);

struct Overload {
  Overload& volatility(Volatility volatility) { return set(function.volatility, volatility); }
  Overload& stable() { return volatility(Volatility::Stable); }
  Overload& takes_null() { return set(function.strict, false); }
  Overload& variadic() { return set(signature.variadic, true); }
  Overload& intrinsic(Intrinsic intrinsic) { return set(function.intrinsic, intrinsic); }
  Overload& refined(Refinement refine) { return set(signature.refine, refine); }

  Function function;
  Signature signature;

 private:
  template <class T>
  Overload& set(T& property, T value) {
    property = value;
    return *this;
  }
};

struct TableOverload {
  TableFunction function;
  TableSignature signature;
};

/// All overloads by name. Their addresses never change.
struct Library {
  template <class Entry>
  using ByName = std::map<std::string, std::deque<Entry>, std::less<>>;

  /// An immutable, strict function, until the result is told otherwise.
  Overload& add(std::string_view name, std::vector<TypePattern> parameters, TypePattern result,
                Implementation implementation);
  void add_table(TableFunction function, TableSignature signature);
  /// Gives the overloads that `name` has so far a second name.
  void alias(std::string_view alias, std::string_view name);

  ByName<Overload> scalars;
  ByName<TableOverload> tables;
};

inline constexpr Type kBool = TypeId::Boolean;
inline constexpr Type kInt2 = TypeId::SmallInt;
inline constexpr Type kInt4 = TypeId::Integer;
inline constexpr Type kInt8 = TypeId::BigInt;
inline constexpr Type kNumeric = TypeId::Numeric;
inline constexpr Type kFloat4 = TypeId::Real;
inline constexpr Type kFloat8 = TypeId::Double;
inline constexpr Type kChar = TypeId::Char;
inline constexpr Type kText = TypeId::Text;
inline constexpr Type kTextArray = Type::array_of(kText);
inline constexpr Type kBytea = TypeId::Bytea;
inline constexpr Type kDate = TypeId::Date;
inline constexpr Type kTime = TypeId::Time;
inline constexpr Type kTimestamp = TypeId::Timestamp;
inline constexpr Type kTimestampTz = TypeId::TimestampTz;
inline constexpr Type kInterval = TypeId::Interval;
inline constexpr TypePattern kAny = TypePattern::Kind::Any;
inline constexpr TypePattern kAnyScalar = TypePattern::Kind::AnyScalar;
inline constexpr TypePattern kAnyElement = TypePattern::Kind::AnyElement;
inline constexpr TypePattern kAnyArray = TypePattern::Kind::AnyArray;

// One for each file of this folder.
void add_arithmetic(Library& library);
void add_decimal_arithmetic(Library& library);
void add_math(Library& library);
void add_strings(Library& library);
void add_letter_case(Library& library);
void add_patterns(Library& library);
void add_regexes(Library& library);
void add_formatting(Library& library);
void add_bytes(Library& library);
void add_clock(Library& library);
void add_date_arithmetic(Library& library);
void add_dates(Library& library);
void add_extract(Library& library);
void add_date_printing(Library& library);
void add_date_scanning(Library& library);
void add_number_printing(Library& library);
void add_number_scanning(Library& library);
void add_arrays(Library& library);
void add_series(Library& library);
void add_introspection(Library& library);

Library built_in_functions();

}  // namespace tine::functions
