#pragma once

#include <random>
#include <string>

#include "tests/mvcc/fixture.hpp"

// A workload with invariants that lost, dirty or torn values would break: balances add up to 0,
// each account exists once, and its note spells its balance.

namespace tine::mvcc::test {

inline std::string note_for(int64_t balance) {
  return std::to_string(balance) + std::string(static_cast<size_t>(balance & 31), '.');
}

inline bool is_balanced(const Accounts& accounts, size_t count) {
  for (const auto& [id, account] : accounts)
    if (account.note ? *account.note != note_for(account.balance) : account.balance != 0)
      return false;
  return accounts.size() == count && total_of(accounts) == 0;
}

inline void post(Client& client, int64_t id, int64_t amount, bool reinsert) {
  client.add(id, amount);
  const int64_t balance = *client.balance(id);
  const std::string note = note_for(balance);
  if (!reinsert) {
    client.set(id, kNote, Datum::of_string(note));
    return;
  }
  client.remove(id);
  client.insert(id, {balance, note});
}

/// Attempts transfers at all levels, rolling some back. Returns what account 0 has gained.
inline int64_t make_transfers(Bank& bank, int accounts, int attempts, unsigned seed) {
  std::mt19937 random(seed);
  Client client(bank);
  int64_t gained = 0;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const int64_t from = random() % accounts;
    const int64_t to = random() % 2 ? 0 : random() % accounts;
    const int64_t amount = random() % 100;
    const std::string state = state_of([&] {
      client.begin(static_cast<Isolation>(random() % 3));
      post(client, from, -amount, random() % 8 == 0);
      if (random() % 16 == 0) std::this_thread::yield();
      if (random() % 4 == 0) return;
      post(client, to, amount, false);
      client.commit();
      gained += (to == 0 ? amount : 0) - (from == 0 ? amount : 0);
    });
    EXPECT_TRUE(state.empty() || state == "40001" || state == "40P01") << state;
    client.transaction.rollback();
  }
  return gained;
}

}  // namespace tine::mvcc::test
