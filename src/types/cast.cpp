// Which casts exist, and what each does.

#include "types/cast.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/modifiers.hpp"
#include "types/numeric.hpp"
#include "types/text_buffer.hpp"
#include "types/text_form.hpp"
#include "types/time_zone.hpp"

namespace tine {
namespace {

Datum cast_float(double value, Type from, Type to) {
  if (to.id == TypeId::Double) return Datum::of_double(value);
  if (to.id == TypeId::Real) {
    const auto narrow = static_cast<float>(value);
    if (std::isinf(narrow) && !std::isinf(value)) throw out_of_range(to);
    if (narrow == 0 && value != 0) {
      throw Error(sqlstate::kNumericValueOutOfRange, "value out of range: underflow");
    }
    return Datum::of_float(narrow);
  }
  if (to.is_integer()) {
    const double whole = std::rint(value);
    if (!(std::abs(whole) < 1e19) || !fits_integer(to.id, static_cast<__int128>(whole))) {
      throw out_of_range(to);
    }
    return Datum::of_int(static_cast<int64_t>(whole));
  }
  return Numeric::from_double(value, from.id == TypeId::Real ? 6 : 15).to(to);
}

Datum cast_number(const Call& call) {
  const Type from = call.types[0];
  if (from.id == TypeId::Real) return cast_float(call[0].real, from, call.result);
  if (from.id == TypeId::Double) return cast_float(call[0].double_precision, from, call.result);
  const Numeric value = Numeric::of(from, call[0]);
  if (call.result.id == TypeId::Real) return Datum::of_float(value.to_float());
  if (call.result.id == TypeId::Double) return Datum::of_double(value.to_double());
  return value.to(call.result);
}

Datum cast_object_id(const Call& call) {
  const int64_t value = call[0].integer;
  if (call.result.id == TypeId::Integer) return Datum::of_int(static_cast<int32_t>(value));
  if (call.types[0].id == TypeId::BigInt && (value < 0 || value > UINT32_MAX)) {
    throw Error(sqlstate::kNumericValueOutOfRange, "OID out of range");
  }
  return Datum::of_int(static_cast<uint32_t>(value));
}

Datum cast_moment(const Call& call) {
  const TypeId from = call.types[0].id;
  const TypeId to = call.result.id;
  if (from == to) return fit_time(call.result, call[0]);
  if (to == TypeId::Interval) {
    return fit_time(call.result, Datum::of_interval({call[0].integer, 0, 0}));
  }

  int64_t local = from == TypeId::Interval ? call[0].interval.microseconds : call[0].integer;
  if (from == TypeId::Date) local = timestamp_of_date(local);
  if (from == TypeId::TimestampTz) local = TimeZone::of(call.environment).to_local(local);

  if (to == TypeId::Date) return Datum::of_int(date_of_timestamp(local));
  if (to == TypeId::Time && !is_finite_timestamp(local)) return Datum::null();
  if (to == TypeId::Time) local = floor_modulo(local, kMicrosPerDay);
  if (to == TypeId::TimestampTz) local = TimeZone::of(call.environment).to_instant(local);
  return fit_time(call.result, Datum::of_int(local));
}

template <CastContext kContext>
Datum cast_through_text(const Call& call) {
  const Type from = call.types[0];
  const Type to = call.result;
  const bool from_text = from.is_text() || from.id == TypeId::Unknown;
  if (from_text && to.id == TypeId::Array && kContext == CastContext::Explicit) {
    const Datum array = parse_text(to.unmodified(), call.text(0), call.scratch, call.environment);
    return cast_value(to.unmodified(), to, kContext, array, call.scratch, call.environment);
  }
  if (!to.is_text()) return parse_text(to, call.text(0), call.scratch, call.environment);

  constexpr auto kOnTooLong =
      kContext == CastContext::Explicit ? OnTooLong::Truncate : OnTooLong::Fail;
  if (from_text) return Datum::of_string(fit_text(to, call.text(0), kOnTooLong));
  TextBuffer text;
  if (from.id == TypeId::Boolean) {
    text += call[0].integer != 0 ? "true" : "false";
  } else {
    append_text(text, from, call[0], call.environment);
  }
  return copy_string(fit_text(to, text, kOnTooLong), call.scratch);
}

template <CastContext kContext>
Datum cast_elements(const Call& call) {
  const Type from = call.types[0].element();
  const Type to = call.result.element();
  ArrayReader reader(from, call[0]);
  ArrayBuilder builder(to, reader.lower_bound());
  while (!reader.at_end()) {
    builder.add(cast_value(from, to, kContext, reader.next(), call.scratch, call.environment));
  }
  return builder.finish(call.scratch);
}

Function cast_function(Datum (*implementation)(const Call&), Intrinsic intrinsic = Intrinsic::None,
                       Volatility volatility = Volatility::Immutable) {
  return {"cast", implementation, volatility, intrinsic};
}

/// The variants of a cast that may involve any type.
struct GeneralCast {
  explicit GeneralCast(Datum (*implementation)(const Call&))
      : immutable(cast_function(implementation)),
        stable(cast_function(implementation, Intrinsic::None, Volatility::Stable)),
        naming(stable) {
    naming.needs_session = true;
  }

  const Function& between(Type from, Type to) const {
    const auto involves = [&](auto test) {
      return test(from.is_array() ? from.element() : from) ||
             test(to.is_array() ? to.element() : to);
    };
    if (involves([](Type type) { return type.is_object_id() && type.id != TypeId::Oid; })) {
      return naming;
    }
    const bool depends_on_settings = involves([](Type type) {
      return type.is_float() || (type.id >= TypeId::Date && type.id <= TypeId::TimestampTz);
    });
    return depends_on_settings ? stable : immutable;
  }

  Function immutable;
  Function stable;
  Function naming;
};

const Function kRelabelingCast =
    cast_function([](const Call& call) { return call[0]; }, Intrinsic::Cast);
const Function kNumberCast = cast_function(cast_number, Intrinsic::Cast);
const Function kBareNumericCast = cast_function(cast_number, Intrinsic::Convert);
const Function kBooleanCast =
    cast_function([](const Call& call) { return Datum::of_bool(call[0].integer != 0); });
const Function kObjectIdCast = cast_function(cast_object_id);
const Function kDateCast = cast_function(cast_moment, Intrinsic::Cast);
const Function kMomentCast = cast_function(cast_moment, Intrinsic::Convert);
const Function kZonedCast = cast_function(cast_moment, Intrinsic::Convert, Volatility::Stable);
const GeneralCast kTextAssignment(cast_through_text<CastContext::Assignment>);
const GeneralCast kExplicitTextCast(cast_through_text<CastContext::Explicit>);
const GeneralCast kArrayAssignment(cast_elements<CastContext::Assignment>);
const GeneralCast kExplicitArrayCast(cast_elements<CastContext::Explicit>);

bool is_moment(Type type) { return type.id >= TypeId::Date && type.id <= TypeId::Interval; }

std::optional<CastContext> moment_cast_context(TypeId from, TypeId to) {
  const bool from_timestamp = from == TypeId::Timestamp || from == TypeId::TimestampTz;
  const bool to_timestamp = to == TypeId::Timestamp || to == TypeId::TimestampTz;
  if (from < to && from != TypeId::Time && to_timestamp) return CastContext::Implicit;
  if (from == TypeId::Time && to == TypeId::Interval) return CastContext::Implicit;
  if (from_timestamp && to < from) return CastContext::Assignment;
  if (from == TypeId::Interval && to == TypeId::Time) return CastContext::Assignment;
  return {};
}

/// The strictest context that allows a cast between two unmodified types.
std::optional<CastContext> cast_context(Type from, Type to) {
  using enum CastContext;
  if (from == to || from.id == TypeId::Unknown) return Implicit;
  if (from.is_array() && to.id == TypeId::Array) return cast_context(from.element(), to.element());
  if (from.is_number() && to.is_number()) return from.id < to.id ? Implicit : Assignment;
  if (is_moment(from) && is_moment(to)) return moment_cast_context(from.id, to.id);
  if (to.is_object_id() && from.is_integer()) return Implicit;
  if (to.is_object_id() && from.is_object_id() && std::min(from.id, to.id) == TypeId::Oid) {
    return Implicit;
  }
  if (from.is_object_id() && (to.id == TypeId::Integer || to.id == TypeId::BigInt)) {
    return Assignment;
  }
  if (std::min(from.id, to.id) == TypeId::Boolean && std::max(from.id, to.id) == TypeId::Integer) {
    return Explicit;
  }
  if (to.is_text()) {
    const bool is_catalog_text = from.id == TypeId::Name || from.id == TypeId::InternalChar;
    return (is_catalog_text ? to.id == TypeId::Text : from.is_text()) ? Implicit : Assignment;
  }
  if (!from.is_text()) return {};
  if (to.id == TypeId::RegClass) return Implicit;
  return to.id == TypeId::InternalChar ? Assignment : Explicit;
}

bool is_text_relabeling(Type from, Type to) {
  if (!from.is_text() && from.id != TypeId::Unknown && from.id != TypeId::InternalChar &&
      from.id != TypeId::Json)
    return false;
  if ((to.id == TypeId::Char || to.id == TypeId::Name) && from.id != to.id) return false;
  return to.length == Type::kUnbounded ||
         (from.length != Type::kUnbounded && from.length <= to.length);
}

bool is_moment_relabeling(Type from, Type to) {
  constexpr int32_t kAllDigits = 6;
  const auto digits = [](Type type) {
    return type.length == Type::kUnbounded ? kAllDigits : type.length;
  };
  const bool keeps_fields = to.precision == from.precision ||
                            static_cast<IntervalFields>(to.precision) == IntervalFields::All;
  return from.id == to.id && keeps_fields && digits(from) <= digits(to);
}

}  // namespace

bool is_relabeling(Type from, Type to) {
  if (from == to) return true;
  if (from.is_array() && to.id == TypeId::Array) {
    return from.element().physical() == to.element().physical() &&
           is_relabeling(from.element(), to.element());
  }
  if (to.is_text()) return is_text_relabeling(from, to);
  if (to.is_integer() && from.is_integer()) return from.id <= to.id;
  if (to.id == TypeId::Decimal) {
    const Type exact = as_decimal(from);
    return exact.id == TypeId::Decimal && exact.scale == to.scale &&
           exact.precision <= to.precision &&
           (from.physical() == Physical::Int128) == (to.physical() == Physical::Int128);
  }
  if (from.is_object_id()) return to.is_object_id() || to.id == TypeId::BigInt;
  if (from.id == TypeId::Boolean) return to.id == TypeId::Integer;
  return is_moment(from) && is_moment_relabeling(from, to);
}

const Function* resolve_cast(Type from, Type to, CastContext context) {
  const std::optional<CastContext> needed = cast_context(from.unmodified(), to.unmodified());
  if (!needed || context < *needed) return nullptr;
  if (is_relabeling(from, to)) return &kRelabelingCast;

  const bool is_explicit = context == CastContext::Explicit;
  if (from.is_text() || from.id == TypeId::Unknown || to.is_text()) {
    return &(is_explicit ? kExplicitTextCast : kTextAssignment).between(from, to);
  }
  if (from.is_array())
    return &(is_explicit ? kExplicitArrayCast : kArrayAssignment).between(from, to);
  if (from.is_object_id() || to.is_object_id()) return &kObjectIdCast;
  if (to.id == TypeId::Boolean) return &kBooleanCast;
  if (from.id == TypeId::Numeric || to.id == TypeId::Numeric) return &kBareNumericCast;
  if (from.is_number()) return &kNumberCast;
  if ((from.id == TypeId::TimestampTz) != (to.id == TypeId::TimestampTz)) return &kZonedCast;
  return from.id == TypeId::Date || to.id == TypeId::Date ? &kDateCast : &kMomentCast;
}

Datum cast_value(Type from, Type to, CastContext context, const Datum& value, Scratch& scratch,
                 const Environment& environment) {
  const Function* cast = resolve_cast(from, to, context);
  if (!cast) {
    throw Error(sqlstate::kCannotCoerce, "cannot cast type {} to {}", to_string(from.unmodified()),
                to_string(to.unmodified()));
  }
  if (value.is_null) return value;
  return cast->implementation({{&value, 1}, {&from, 1}, to, scratch, environment});
}

}  // namespace tine
