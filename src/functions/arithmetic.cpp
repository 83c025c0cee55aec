// The operators of integers and floats.

#include <algorithm>
#include <cmath>
#include <functional>

#include "functions/checked.hpp"
#include "functions/library.hpp"

namespace tine::functions {
namespace {

/// Mixed operands are converted first, so that an implementation sees one type.
void operands_as_result(std::span<const Type>, ResolvedFunction& resolved) {
  std::ranges::fill(resolved.arguments, resolved.result);
}

template <class Operation>
Datum integer_operator(const Call& call) {
  return checked_integer(call, Operation()(__int128{call[0].integer}, call[1].integer));
}

template <class Operation>
Datum integer_division(const Call& call) {
  if (call[1].integer == 0) throw division_by_zero();
  return integer_operator<Operation>(call);
}

/// Shifts wrap, and take their count modulo the width, as the processor does for PostgreSQL.
template <bool kLeft>
Datum integer_shift(const Call& call) {
  const TypeId type = call.result.id;
  const int64_t count = call[1].integer & (type == TypeId::BigInt ? 63 : 31);
  const int64_t bits = kLeft ? call[0].integer << count : call[0].integer >> count;
  if (type == TypeId::SmallInt) return Datum::of_int(static_cast<int16_t>(bits));
  return Datum::of_int(type == TypeId::Integer ? static_cast<int32_t>(bits) : bits);
}

template <class Operation>
Datum float_sum(const Call& call) {
  return checked_float(call, Operation()(float_at(call, 0), float_at(call, 1)));
}

Datum float_product(const Call& call) {
  const double a = float_at(call, 0);
  const double b = float_at(call, 1);
  return checked_float(call, a * b, a == 0 || b == 0);
}

Datum float_quotient(const Call& call) {
  const double a = float_at(call, 0);
  const double b = float_at(call, 1);
  if (b == 0 && !std::isnan(a)) throw division_by_zero();
  return checked_float(call, a / b, a == 0 || std::isinf(b));
}

struct BinaryOperator {
  std::string_view symbol;
  Intrinsic intrinsic;
  Implementation on_integers;
  Implementation on_floats;
};

constexpr BinaryOperator kBinaryOperators[] = {
    {"+", Intrinsic::Add, integer_operator<std::plus<>>, float_sum<std::plus<>>},
    {"-", Intrinsic::Subtract, integer_operator<std::minus<>>, float_sum<std::minus<>>},
    {"*", Intrinsic::Multiply, integer_operator<std::multiplies<>>, float_product},
    {"/", Intrinsic::Divide, integer_division<std::divides<>>, float_quotient},
};

void add_binary_operators(Library& library, std::initializer_list<Type> types) {
  for (const Type left : types) {
    for (const Type right : types) {
      for (const BinaryOperator& op : kBinaryOperators) {
        library
            .add(op.symbol, {left, right}, std::max(left.id, right.id),
                 left.is_integer() ? op.on_integers : op.on_floats)
            .intrinsic(op.intrinsic)
            .refined(operands_as_result);
      }
    }
  }
}

void add_integer_operators(Library& library, Type type) {
  library.add("%", {type, type}, type, integer_division<std::modulus<>>)
      .intrinsic(Intrinsic::Modulo);
  library
      .add("-", {type}, type,
           [](const Call& call) { return checked_integer(call, -__int128{call[0].integer}); })
      .intrinsic(Intrinsic::Negate);
  library
      .add("abs", {type}, type,
           [](const Call& call) { return checked_integer(call, numeric_at(call, 0).abs().digits); })
      .intrinsic(Intrinsic::Abs);
  library.add("&", {type, type}, type, integer_operator<std::bit_and<>>)
      .intrinsic(Intrinsic::BitAnd);
  library.add("|", {type, type}, type, integer_operator<std::bit_or<>>).intrinsic(Intrinsic::BitOr);
  library.add("#", {type, type}, type, integer_operator<std::bit_xor<>>)
      .intrinsic(Intrinsic::BitXor);
  library.add("~", {type}, type, [](const Call& call) { return Datum::of_int(~call[0].integer); });
  library.add("<<", {type, kInt4}, type, integer_shift<true>);
  library.add(">>", {type, kInt4}, type, integer_shift<false>);
}

void add_float_operators(Library& library, Type type) {
  library
      .add("-", {type}, type,
           [](const Call& call) { return checked_float(call, -float_at(call, 0)); })
      .intrinsic(Intrinsic::Negate);
  library
      .add("abs", {type}, type,
           [](const Call& call) { return checked_float(call, std::abs(float_at(call, 0))); })
      .intrinsic(Intrinsic::Abs);
}

}  // namespace

void add_arithmetic(Library& library) {
  add_binary_operators(library, {kInt2, kInt4, kInt8});
  add_binary_operators(library, {kFloat4, kFloat8});
  for (const Type type : {kInt2, kInt4, kInt8, kFloat4, kFloat8}) {
    (type.is_integer() ? add_integer_operators : add_float_operators)(library, type);
    library.add("+", {type}, type, [](const Call& call) { return call[0]; });
  }
}

}  // namespace tine::functions
