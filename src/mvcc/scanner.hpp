#pragma once

#include <memory>
#include <vector>

#include "mvcc/read_view.hpp"
#include "storage/scan_spec.hpp"

namespace tine::mvcc {

class Relation;
class Transaction;

/// Begins a parallel scan: replaces `morsels` by those that summaries cannot rule out, and notes
/// the read in `transaction` if that is not null.
void plan_scan(const Relation& relation, Transaction* transaction, const storage::ScanSpec& spec,
               std::vector<storage::Morsel>& morsels);

/// One thread's vectorised scan. It keeps its buffers, so opening it again allocates nothing; it
/// may be abandoned at any point. Rows that the scanning statement writes are not seen.
class Scanner {
 public:
  Scanner();
  Scanner(Scanner&&) noexcept;
  Scanner& operator=(Scanner&&) noexcept;
  ~Scanner();

  /// A serial scan of the whole relation, noted in `transaction` if that is not null.
  void open(const Relation& relation, const ReadView& view, Transaction* transaction,
            const storage::ScanSpec& spec);

  /// A worker's share of a parallel scan: open once, then seek() to each morsel from plan_scan().
  void open_for_morsels(const Relation& relation, const ReadView& view,
                        const storage::ScanSpec& spec);
  void seek(const storage::Morsel& morsel);

  /// Null at the end of the relation or morsel.
  const storage::Batch* next();

 private:
  class Impl;

  std::unique_ptr<Impl> impl_;
};

}  // namespace tine::mvcc
