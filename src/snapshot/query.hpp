#pragma once

#include <cstdint>
#include <span>

#include "base/interrupt.hpp"
#include "mvcc/read_view.hpp"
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
  std::span<const Physical> result_types;
};

struct QueryOutcome {
  int64_t rows = 0;
  Counters counters;
};

/// Runs a compiled query in the snapshot's process and streams its rows to `sink`. A query that
/// takes long is optimised meanwhile.
QueryOutcome run_query(Snapshot& snapshot, const Query& query, const Interrupt& interrupt,
                       RowSink& sink);

}  // namespace tine::snapshot
