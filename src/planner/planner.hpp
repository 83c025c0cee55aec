#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "algebra/sources.hpp"
#include "algebra/statement.hpp"

namespace tine::planner {

struct Options {
  bool use_indexes = true;  ///< Snapshot processes have none.
  /// Which indexes the plan may use; all of them if empty.
  std::function<bool(const catalog::Index&)> index_usable;
  /// Called when an estimate needs statistics that are missing or stale; it should run
  /// catalog::analyze(). Look-ups by a unique key never need any.
  std::function<void(const catalog::Table&)> analyze;
  /// Names of optional passes to leave out.
  std::vector<std::string> disabled_passes;
  /// Checks the plan after every pass, and blames the pass for what is wrong.
#ifdef NDEBUG
  bool verify = false;
#else
  bool verify = true;
#endif
};

/// A table that a plan reads.
struct TableRead {
  const catalog::Table* table = nullptr;
  std::vector<uint32_t> columns;  ///< Positions, ascending.
  double rows = 0;                ///< Its size when the plan was made.
  bool scanned = false;           ///< Read in full, not only through indexes.
};

struct Summary {
  double cost = 0;  ///< About nanoseconds of one thread.
  bool uses_index = false;
  /// Other values of the lifted literals could call for another plan. False for equality
  /// look-ups, inserts and tiny tables.
  bool depends_on_literals = false;
  /// It writes nothing, uses no index and calls no function that needs the session. If only
  /// `uses_index` is in the way, see `read_only_without_session`.
  bool runs_on_snapshot = false;
  /// A plan of the same statement without indexes would run on a snapshot.
  bool read_only_without_session = false;
  /// It is one INSERT, whose query could run on several threads if it used no index.
  bool has_parallel_source = false;
  /// And so could the insertion itself: it has no ON CONFLICT, and no default needs the session.
  bool inserts_in_parallel = false;
  bool writes = false;  ///< Changes or locks rows, or calls a procedure.
  /// It inserts nothing, and all that it reads of the database it finds through indexes.
  bool reads_by_index_alone = false;
  std::vector<TableRead> tables;
  uint32_t operator_count = 0;  ///< Operator::number runs from 0 to one less.
};

/// Rewrites every query of a bound statement, in place, into a plan that the compiler can run.
/// To plan a statement twice, use algebra::clone() first.
Summary optimize(algebra::Statement& statement, const Options& options = {});

struct PassName {
  std::string_view name;
  bool optional = true;
};

/// Each pass once, in the order in which they first run.
std::vector<PassName> pass_names();

}  // namespace tine::planner
