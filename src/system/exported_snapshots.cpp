#include "system/exported_snapshots.hpp"

#include "base/error.hpp"

namespace tine::system {

std::shared_ptr<ExportedSnapshots::Export> ExportedSnapshots::add(
    const mvcc::Transaction& exporter) {
  auto added = std::make_shared<Export>(transactions_);
  added->holder.begin(mvcc::Isolation::RepeatableRead);
  added->holder.import_snapshot(exporter.view().snapshot);
  // Idle, so that it expires like any forgotten transaction.
  added->holder.end_statement();

  const std::lock_guard lock(mutex_);
  std::erase_if(exports_, [](const auto& entry) { return entry.second.expired(); });
  added->name = fmt::format("{:08X}-{:08X}-1", ++count_, exporter.view().snapshot);
  exports_.emplace(added->name, added);
  return added;
}

void ExportedSnapshots::import(std::string_view name, mvcc::Transaction& importer) {
  if (importer.has_snapshot())
    throw Error(sqlstate::kActiveTransaction,
                "SET TRANSACTION SNAPSHOT must be called before any query");
  if (importer.isolation() == mvcc::Isolation::ReadCommitted) {
    throw Error(sqlstate::kFeatureNotSupported,
                "a snapshot-importing transaction must have isolation level SERIALIZABLE or "
                "REPEATABLE READ");
  }
  const std::lock_guard lock(mutex_);
  const auto found = exports_.find(name);
  const std::shared_ptr<Export> source = found == exports_.end() ? nullptr : found->second.lock();
  if (!source) {
    throw Error(sqlstate::kInvalidParameterValue, "invalid snapshot identifier: \"{}\"", name)
        .with_hint("A snapshot lasts only as long as the transaction that exported it.");
  }
  importer.import_snapshot(source->holder.begin_statement().snapshot);
  source->holder.end_statement();
}

}  // namespace tine::system
