#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/time_unit.hpp"
#include "types/type.hpp"

namespace tine {

/// One invocation of a scalar function, an operator, a cast or a table function.
struct Call {
  const Datum& operator[](size_t index) const { return arguments[index]; }
  size_t size() const { return arguments.size(); }
  std::string_view text(size_t index) const { return arguments[index].string.view(); }

  Row arguments;
  std::span<const Type> types;
  Type result;
  Scratch& scratch;  ///< Holds a long result, unless that points into an argument.
  const Environment& environment;
};

enum class Volatility : uint8_t {
  Immutable,  ///< Folded at planning time.
  Stable,     ///< Constant within a statement.
  Volatile,
};

/// Operations that the planner reasons about and the compiler may emit inline. Each still has an
/// implementation, which defines its meaning and serves the types that have no inline form.
enum class Intrinsic : uint8_t {
  None,
  /// Add to Abs are on numbers only. Decimal operands of Add, Subtract and Modulo have the result's
  /// scale, and a Decimal result can overflow only if its precision is 38.
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Negate,
  Abs,
  Cast,
  Like,       ///< (text, pattern), with a backslash as the escape.
  Substring,  ///< (text, integer) or (text, integer, integer).
  Ascii,
  Length,
  BitAnd,
  BitOr,
  BitXor,
  ExtractYear,  ///< Of a date or a timestamp, as a Decimal of 64 bits.
  /// Sums and differences of dates, timestamps, days and intervals.
  AddToMoment,
  SubtractFromMoment,
  Point,  ///< lowering::kPackPoint.

  /// From here on they are of interest to the compiler alone: like other functions, they may fail
  /// or give NULL.
  Convert,       ///< A cast.
  CaselessLike,  ///< As Like.
  Extract,       ///< Of `Function::unit`.
  DatePart,      ///< (unit, value)
  DateTrunc,
  // Of floats, and of numerics with or without a scale to round to.
  Round,
  Floor,
  Ceiling,
  Truncate,
  SquareRoot,
};

/// Whether it gives NULL only for NULL, and the planner can tell when it may fail.
constexpr bool is_transparent(Intrinsic intrinsic) {
  return intrinsic > Intrinsic::None && intrinsic < Intrinsic::Convert;
}

struct Function {
  std::string name;                                ///< Operators go by their symbol.
  Datum (*implementation)(const Call&) = nullptr;  ///< Throws Error.
  Volatility volatility = Volatility::Immutable;
  Intrinsic intrinsic = Intrinsic::None;
  bool strict = true;          ///< NULL if an argument is, without being called.
  bool needs_session = false;  ///< Cannot run in a snapshot process.
  TimeUnit unit = TimeUnit::Year;
};

/// Yields rows: generate_series, unnest, and the relations of the system catalogs.
struct TableFunction {
  std::string name;
  void (*implementation)(const Call&, RowSink&) = nullptr;
  Intrinsic intrinsic = Intrinsic::None;
  double typical_rows = 100;
  bool needs_session = false;
};

/// Throws 54000 if a result that is about to be built would be longer than 1 GB.
void check_result_size(size_t size);

/// A string Datum of `size` bytes, which `fill` writes in place: to `scratch` if they are many.
template <class Fill>
Datum build_string(size_t size, Scratch& scratch, Fill fill) {
  if (size <= String::kInlineSize) {
    char bytes[String::kInlineSize];
    fill(bytes);
    return Datum::of_string({bytes, size});
  }
  check_result_size(size);
  char* bytes = scratch.allocate(size);
  fill(bytes);
  return Datum::of_string({bytes, size});
}

/// A string Datum whose bytes, if it is long, are copied to `scratch`.
Datum copy_string(std::string_view text, Scratch& scratch);
Datum join_strings(std::initializer_list<std::string_view> parts, Scratch& scratch);

/// The overload chosen for a call. Functions live as long as the process.
struct ResolvedFunction {
  const Function* function = nullptr;
  std::vector<Type> arguments;  ///< What the caller must cast each argument to.
  Type result;
};

struct ResolvedTableFunction {
  const TableFunction* function = nullptr;
  std::vector<Type> arguments;
  std::vector<NamedType> columns;
};

}  // namespace tine
