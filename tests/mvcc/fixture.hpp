#pragma once

#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "mvcc/index.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/scanner.hpp"
#include "mvcc/transaction.hpp"
#include "mvcc/transaction_manager.hpp"
#include "storage/cell.hpp"

namespace tine::mvcc::test {

inline constexpr ColumnId kId = 0;
inline constexpr ColumnId kBalance = 1;
inline constexpr ColumnId kNote = 2;
inline constexpr std::array<ColumnId, 3> kAllColumns = {kId, kBalance, kNote};

struct Account {
  bool operator==(const Account&) const = default;

  int64_t balance = 0;
  std::optional<std::string> note;
};
using Accounts = std::map<int64_t, Account>;

/// The SQLSTATE that `action` throws, or "".
template <class Action>
std::string state_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.state.code());
  }
  return "";
}

template <class Work>
void on_threads(int count, Work work) {
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (int i = 0; i < count; ++i) threads.emplace_back(work, i);
}

/// A database of one table: accounts(id primary key, balance, note).
struct Bank {
  Bank() {
    Transaction transaction(manager);
    transaction.begin(Isolation::ReadCommitted);
    by_id = accounts->create_index(transaction, {"accounts_pkey", {kId}, true});
    transaction.commit();
  }

  TransactionManager manager;
  std::shared_ptr<Relation> accounts = manager.create_relation(
      "accounts",
      {{"id", TypeId::Integer, false}, {"balance", TypeId::BigInt, false}, {"note", TypeId::Text}});
  std::shared_ptr<Index> by_id;
};

inline std::array<Datum, 3> row_of(int64_t id, const Account& account) {
  return {Datum::of_int(id), Datum::of_int(account.balance),
          account.note ? Datum::of_string(*account.note) : Datum::null()};
}

inline void add_row_to(Accounts& accounts, const Datum* row) {
  Account account{row[kBalance].integer};
  if (!row[kNote].is_null) account.note = row[kNote].string.view();
  EXPECT_TRUE(accounts.emplace(row[kId].integer, account).second) << row[kId].integer << " twice";
}

inline Accounts scan_accounts(const Relation& relation, const ReadView& view,
                              Transaction* transaction = nullptr,
                              std::vector<storage::Restriction> restrictions = {}) {
  Accounts accounts;
  Scanner scanner;
  scanner.open(relation, view, transaction,
               {kAllColumns.data(), restrictions.data(), kAllColumns.size(),
                static_cast<uint32_t>(restrictions.size())});
  while (const storage::Batch* batch = scanner.next()) {
    for (const uint16_t position : std::span(batch->positions, batch->count)) {
      Datum row[kAllColumns.size()];
      for (const ColumnId column : kAllColumns) {
        const storage::ColumnData& data = batch->columns[column];
        storage::load_cell(relation.columns()[column].type.physical(),
                           data.base + position * data.stride, row[column]);
        row[column].is_null = data.nulls[position];
      }
      add_row_to(accounts, row);
    }
  }
  return accounts;
}

/// A session whose every call is a statement.
class Client {
 public:
  explicit Client(Bank& bank, const Interrupt* interrupt = nullptr, uint32_t session = 0)
      : bank_(bank), transaction(bank.manager, interrupt, session) {}
  Client(Bank& bank, Isolation isolation) : Client(bank) { begin(isolation); }

  void begin(Isolation isolation = Isolation::ReadCommitted) {
    transaction.begin(isolation);
    transaction.lock_table(bank_.accounts->id(), TableLockMode::RowExclusive);
  }
  void commit() { transaction.commit(); }

  RowId insert(int64_t id, const Account& account) {
    transaction.begin_statement();
    return bank_.accounts->insert(transaction, row_of(id, account).data());
  }
  RowId find(int64_t id, Datum* balance_out = nullptr) {
    const Datum key = Datum::of_int(id);
    return bank_.by_id->lookup(transaction.begin_statement(), &transaction, &key,
                               Columns(&kBalance, balance_out ? 1 : 0), balance_out);
  }
  std::optional<int64_t> balance(int64_t id) {
    Datum value;
    return find(id, &value) == kNoRow ? std::nullopt : std::optional(value.integer);
  }
  WriteResult set(int64_t id, ColumnId column, Datum value) {
    return bank_.accounts->update(transaction, find(id), {&column, 1}, &value);
  }
  void add(int64_t id, int64_t amount) {
    Datum value;
    const RowId row = find(id, &value);
    value.integer += amount;
    EXPECT_EQ(bank_.accounts->update(transaction, row, {&kBalance, 1}, &value), WriteResult::Done);
  }
  WriteResult remove(int64_t id) { return bank_.accounts->remove(transaction, find(id)); }
  WriteResult lock(int64_t id, WaitPolicy policy = WaitPolicy::Wait) {
    return bank_.accounts->lock(transaction, find(id), policy);
  }

  Accounts scan(std::vector<storage::Restriction> restrictions = {}) {
    return scan_accounts(*bank_.accounts, transaction.begin_statement(), &transaction,
                         std::move(restrictions));
  }
  Accounts walk(const KeyRange& range = {}, size_t limit = SIZE_MAX) {
    Accounts accounts;
    IndexCursor cursor;
    cursor.open(*bank_.by_id, transaction.begin_statement(), &transaction, range, kAllColumns);
    for (Datum row[kAllColumns.size()]; accounts.size() < limit && cursor.next(row) != kNoRow;)
      add_row_to(accounts, row);
    return accounts;
  }

 private:
  Bank& bank_;

 public:
  Transaction transaction;
};

/// Whether `action` would wait. Whatever it does is undone.
template <class Action>
bool blocks(Client& client, Action action) {
  client.transaction.set_lock_timeout(2);
  const Transaction::Mark mark = client.transaction.mark();
  const std::string state = state_of(action);
  client.transaction.rollback_to(mark);
  return state == "55P03";
}

/// Commits accounts 0 to `count` - 1.
inline void open_accounts(Bank& bank, int count, int64_t balance) {
  Client client(bank, Isolation::ReadCommitted);
  for (int id = 0; id < count; ++id) client.insert(id, {balance});
  client.commit();
}

inline int64_t total_of(const Accounts& accounts) {
  int64_t total = 0;
  for (const auto& [id, account] : accounts) total += account.balance;
  return total;
}

}  // namespace tine::mvcc::test
