#include "system/exported_snapshots.hpp"
#include "system/functions.hpp"

namespace tine::system {
namespace {

Datum export_snapshot(const Call& call) {
  SessionAccess& session = session_of(call);
  const auto exported = session.exports.add(session.transaction.rows);
  session.transaction.keep_until_end(exported);
  return text_result(call, exported->name);
}

}  // namespace

void register_snapshot_functions() {
  define_function("pg_export_snapshot", {}, TypeId::Text, export_snapshot, Volatility::Volatile);
}

}  // namespace tine::system
