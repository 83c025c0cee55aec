#include "memory/ledger.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

#include "base/error.hpp"

namespace tine {

Ledger& Ledger::instance() {
  static Ledger* const ledger = [] {
    void* const shared =
        mmap(nullptr, sizeof(Ledger), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) throw system_error("map shared memory");
    return new (shared) Ledger;
  }();
  return *ledger;
}

size_t Ledger::total() const {
  size_t sum = 0;
  for (size_t i = 0, count = ever_opened_; i < count; ++i)
    sum += std::max<int64_t>(accounts_[i], 0);
  return sum;
}

Ledger::Account& Ledger::open_account() {
  for (size_t i = kFirstChild; i < kAccounts; ++i) {
    if (open_[i].exchange(true)) continue;
    for (size_t count = ever_opened_; count <= i;) ever_opened_.compare_exchange_weak(count, i + 1);
    return accounts_[i];
  }
  throw Error(sqlstate::kInsufficientResources, "too many snapshot processes");
}

void Ledger::close_account(Account& account) {
  account = 0;
  open_[&account - accounts_] = false;
}

}  // namespace tine
