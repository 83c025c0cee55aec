#pragma once

#include <cstdint>
#include <span>

#include "base/interrupt.hpp"
#include "mvcc/read_view.hpp"
#include "runtime/schedule/scheduler.hpp"
#include "snapshot/counters.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine::runtime {
class Program;
}

namespace tine::snapshot {

class Snapshot;

struct Query {
  runtime::Program& program;
  mvcc::ReadView view;
  const Environment& environment;
  std::span<const Physical> parameter_types;
  Row parameters;
  std::span<const Type> result_types;
};

struct QueryOutcome {
  int64_t rows = 0;
  Counters counters;
};

/// Runs a compiled query in the snapshot's process, on the cores that `ticket` is granted, and
/// streams its rows to `sink`. A query that takes long is optimised meanwhile.
QueryOutcome run_query(Snapshot& snapshot, const Query& query, runtime::Scheduler::Ticket& ticket,
                       const Interrupt& interrupt, RowSink& sink);

}  // namespace tine::snapshot
