#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "mvcc/transaction.hpp"

namespace tine::system {

/// The states that pg_export_snapshot() has named, so that many sessions can read the same one.
class ExportedSnapshots {
 public:
  /// Keeps a state readable for as long as it lives.
  struct Export {
    explicit Export(mvcc::TransactionManager& transactions) : holder(transactions) {}

    std::string name;
    mvcc::Transaction holder;
  };

  explicit ExportedSnapshots(mvcc::TransactionManager& transactions)
      : transactions_(transactions) {}

  /// Of the statement that `exporter` is running.
  std::shared_ptr<Export> add(const mvcc::Transaction& exporter);
  /// SET TRANSACTION SNAPSHOT.
  void import(std::string_view name, mvcc::Transaction& importer);

 private:
  mvcc::TransactionManager& transactions_;
  std::mutex mutex_;
  uint64_t count_ = 0;
  std::map<std::string, std::weak_ptr<Export>, std::less<>> exports_;
};

}  // namespace tine::system
