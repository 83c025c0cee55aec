// generate_series, unnest and generate_subscripts.

#include <algorithm>

#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "types/array.hpp"
#include "types/compare.hpp"
#include "types/interval.hpp"

namespace tine::functions {
namespace {

bool any_null(const Call& call) { return std::ranges::any_of(call.arguments, &Datum::is_null); }

void yield_value(RowSink& sink, const Datum& value) { sink.add_row({&value, 1}); }

/// 1 or -1.
int direction_of(__int128 step) {
  if (step == 0) throw Error(sqlstate::kInvalidParameterValue, "step size cannot equal zero");
  return step > 0 ? 1 : -1;
}

void integer_series(const Call& call, RowSink& sink) {
  if (any_null(call)) return;
  const int64_t step = call.size() == 3 ? call[2].integer : 1;
  const bool rising = direction_of(step) > 0;
  const int64_t last = call[1].integer;
  for (Datum value = call[0]; rising ? value.integer <= last : value.integer >= last;) {
    yield_value(sink, value);
    if (__builtin_add_overflow(value.integer, step, &value.integer)) break;
  }
}

void numeric_series(const Call& call, RowSink& sink) {
  if (any_null(call)) return;
  const Numeric step = call.size() == 3 ? numeric_at(call, 2) : Numeric{1};
  const int direction = direction_of(step.digits);
  for (Numeric value = numeric_at(call, 0); compare(value, numeric_at(call, 1)) != direction;
       value = add(value, step)) {
    yield_value(sink, value.datum());
  }
}

void timestamp_series(const Call& call, RowSink& sink) {
  if (any_null(call)) return;
  const int direction = direction_of(interval_span(call[2].interval));
  const TimeZone zone = zone_for(call.types[0], call);
  for (Datum value = call[0]; compare(Physical::Int64, value, call[1]) != direction;
       value.integer = add_interval(value.integer, call[2].interval, zone)) {
    yield_value(sink, value);
  }
}

/// Several arrays go side by side, and the shorter ones are filled with NULLs.
void unnest(const Call& call, RowSink& sink) {
  std::vector<Datum> row(call.size());
  std::vector<std::optional<ArrayReader>> readers(call.size());
  uint32_t rows = 0;
  for (size_t i = 0; i < call.size(); ++i) {
    if (call[i].is_null) continue;
    rows = std::max(rows, readers[i].emplace(call.types[i].element(), call[i]).size());
  }
  for (; rows > 0; --rows) {
    for (size_t i = 0; i < call.size(); ++i) {
      row[i] = readers[i] && !readers[i]->at_end() ? readers[i]->next() : Datum::null();
    }
    sink.add_row(row);
  }
}

void describe_unnest(std::span<const Type> actual, ResolvedTableFunction& resolved) {
  for (const Type type : actual) {
    if (!type.is_array()) {
      const bool unknown = type.id == TypeId::Unknown;
      throw Error(unknown ? sqlstate::kAmbiguousFunction : sqlstate::kUndefinedFunction,
                  "function unnest({}) {}", to_string(type.unmodified()),
                  unknown ? "is not unique" : "does not exist")
          .with_hint("Cast the argument to an array type.");
    }
    resolved.columns.push_back({"unnest", type.element()});
  }
}

void subscript_series(const Call& call, RowSink& sink) {
  if (any_null(call) || call[1].integer != 1) return;
  const ArrayReader array(call.types[0].element(), call[0]);
  const bool reversed = call.size() == 3 && call[2].integer != 0;
  for (int64_t i = 0; i < array.size(); ++i) {
    yield_value(sink, Datum::of_int(array.lower_bound() + (reversed ? array.size() - 1 - i : i)));
  }
}

}  // namespace

void add_series(Library& library) {
  const auto add_column = [&](const char* name, auto implementation,
                              std::vector<TypePattern> parameters, Type type, double rows) {
    library.add_table({.name = name, .implementation = implementation, .typical_rows = rows},
                      {std::move(parameters), {{name, type}}});
  };
  for (const Type type : {kInt4, kInt8, kNumeric}) {
    const auto series = type == kNumeric ? numeric_series : integer_series;
    add_column("generate_series", series, {type, type}, type, 1000);
    add_column("generate_series", series, {type, type, type}, type, 1000);
  }
  for (const Type type : {kTimestamp, kTimestampTz}) {
    add_column("generate_series", timestamp_series, {type, type, kInterval}, type, 1000);
  }
  add_column("generate_subscripts", subscript_series, {kAnyArray, kInt4}, kInt4, 10);
  add_column("generate_subscripts", subscript_series, {kAnyArray, kInt4, kBool}, kInt4, 10);
  library.add_table({.name = "unnest", .implementation = unnest, .typical_rows = 10},
                    {.parameters = {kAny}, .variadic = true, .refine = describe_unnest});
}

}  // namespace tine::functions
