// The current date and time.

#include <algorithm>

#include "functions/library.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"

namespace tine::functions {
namespace {

/// The start of the transaction as the call's result type, to the precision given, if one is.
Datum transaction_start(const Call& call) {
  Type type = call.result;
  if (call.size() == 1)
    type.length = static_cast<int32_t>(std::clamp<int64_t>(call[0].integer, 0, 6));
  return cast_value(kTimestampTz, type, CastContext::Explicit,
                    Datum::of_int(call.environment.transaction_time), call.scratch,
                    call.environment);
}

}  // namespace

void add_clock(Library& library) {
  library.add("now", {}, kTimestampTz, transaction_start).stable();
  library.alias("transaction_timestamp", "now");
  library.add("current_date", {}, kDate, transaction_start).stable();
  for (const auto& [name, type] : {std::pair{"current_timestamp", kTimestampTz},
                                   {"localtimestamp", kTimestamp},
                                   {"localtime", kTime}}) {
    library.add(name, {}, type, transaction_start).stable();
    library.add(name, {kInt4}, type, transaction_start).stable();
  }
  library
      .add("statement_timestamp", {}, kTimestampTz,
           [](const Call& call) { return Datum::of_int(call.environment.statement_time); })
      .stable();
  library
      .add("clock_timestamp", {}, kTimestampTz,
           [](const Call&) { return Datum::of_int(current_timestamp()); })
      .volatility(Volatility::Volatile);
}

}  // namespace tine::functions
