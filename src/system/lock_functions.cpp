// pg_advisory_lock() and its kin, and pg_blocking_pids().

#include <memory>
#include <utility>

#include "system/functions.hpp"
#include "types/array.hpp"

namespace tine::system {
namespace {

using mvcc::AdvisoryLocks;
using mvcc::WaitPolicy;

/// Gives up a transaction's lock when the transaction ends, or rolls back past the taking.
class TransactionHold {
 public:
  TransactionHold(SessionAccess& session, const AdvisoryLocks::Lock& lock)
      : locks_(session.advisory_locks), holder_(session.transaction.rows), lock_(lock) {}
  TransactionHold(const TransactionHold&) = delete;
  TransactionHold& operator=(const TransactionHold&) = delete;
  ~TransactionHold() { release(); }

  bool acquire(WaitPolicy policy) { return held_ = locks_.acquire(holder_, lock_, policy); }
  void release() {
    if (std::exchange(held_, false)) locks_.release(holder_, lock_);
  }

 private:
  AdvisoryLocks& locks_;
  mvcc::Transaction& holder_;
  AdvisoryLocks::Lock lock_;
  bool held_ = false;
};

AdvisoryLocks::Key advisory_key(const Call& call) {
  if (call.arguments.size() == 1) return {call[0].integer, false};
  return {call[0].integer << 32 | static_cast<uint32_t>(call[1].integer), true};
}

template <bool Shared, WaitPolicy Policy>
Datum lock_for_session(const Call& call) {
  SessionAccess& session = session_of(call);
  return Datum::of_bool(session.advisory_locks.acquire(session.transaction.rows,
                                                       {advisory_key(call), Shared, true}, Policy));
}

template <bool Shared, WaitPolicy Policy>
Datum lock_for_transaction(const Call& call) {
  SessionAccess& session = session_of(call);
  const auto hold =
      std::make_shared<TransactionHold>(session, AdvisoryLocks::Lock{advisory_key(call), Shared});
  if (!hold->acquire(Policy)) return Datum::of_bool(false);
  session.transaction.keep_until_end(hold);
  session.transaction.rows.on_rollback([weak = std::weak_ptr(hold)] {
    if (const auto alive = weak.lock()) alive->release();
  });
  return Datum::of_bool(true);
}

template <bool Shared>
Datum unlock_one(const Call& call) {
  SessionAccess& session = session_of(call);
  return Datum::of_bool(
      session.advisory_locks.release(session.transaction.rows, {advisory_key(call), Shared, true}));
}

Datum unlock_all(const Call& call) {
  SessionAccess& session = session_of(call);
  session.advisory_locks.release_session_locks(session.transaction.rows);
  return Datum::of_int(0);
}

Datum blocking_sessions(const Call& call) {
  const auto waiting = static_cast<uint32_t>(call[0].integer);
  ArrayBuilder array(TypeId::Integer);
  for (const uint32_t id : session_of(call).resources.transactions.blockers_of(waiting))
    array.add(Datum::of_int(id));
  return array.finish(call.scratch);
}

template <bool Shared>
void define_lock_mode() {
  using enum TypeId;
  const auto define = [](std::string name, Type result, Datum (*implementation)(const Call&)) {
    if (Shared) name += "_shared";
    define_function(name, {BigInt}, result, implementation, Volatility::Volatile);
    define_function(name, {Integer, Integer}, result, implementation, Volatility::Volatile);
  };
  define("pg_advisory_lock", Void, lock_for_session<Shared, WaitPolicy::Wait>);
  define("pg_try_advisory_lock", Boolean, lock_for_session<Shared, WaitPolicy::Skip>);
  define("pg_advisory_xact_lock", Void, lock_for_transaction<Shared, WaitPolicy::Wait>);
  define("pg_try_advisory_xact_lock", Boolean, lock_for_transaction<Shared, WaitPolicy::Skip>);
  define("pg_advisory_unlock", Boolean, unlock_one<Shared>);
}

}  // namespace

void register_lock_functions() {
  define_lock_mode<false>();
  define_lock_mode<true>();
  define_function("pg_advisory_unlock_all", {}, TypeId::Void, unlock_all, Volatility::Volatile);
  define_function("pg_blocking_pids", {TypeId::Integer}, Type::array_of(TypeId::Integer),
                  blocking_sessions, Volatility::Volatile);
}

}  // namespace tine::system
