#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tine {

/// What the main process and its snapshot processes have charged, in memory that they all share.
/// Each writes only its own account, so one that is killed leaves no sum half updated.
class Ledger {
 public:
  /// Signed, since a child may free what its parent was charged for.
  using Account = std::atomic<int64_t>;

  static Ledger& instance();

  Account& own() { return accounts_[own_]; }
  /// For pages that the main process has let go of, and that its children still have.
  Account& pinned() { return accounts_[kPinned]; }
  size_t total() const;
  /// The most query memory that a child has had.
  std::atomic<size_t>& query_peak() { return query_peak_; }

  /// For a child about to be forked. Throws 53000 if there are too many.
  Account& open_account();
  /// In that child.
  void adopt(const Account& account) { own_ = &account - accounts_; }
  /// Once it has exited.
  void close_account(Account& account);

 private:
  static constexpr size_t kPinned = 1;
  static constexpr size_t kFirstChild = 2;
  static constexpr size_t kAccounts = 256;

  static inline size_t own_ = 0;
  std::atomic<size_t> ever_opened_{kFirstChild};
  std::atomic<size_t> query_peak_{0};
  Account accounts_[kAccounts];
  std::atomic<bool> open_[kAccounts];
};

}  // namespace tine
