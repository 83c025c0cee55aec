#include <algorithm>

#include "base/error.hpp"
#include "system/functions.hpp"

namespace tine::system {
namespace {

using catalog::Privilege;
using catalog::Sequence;

const Sequence& sequence_argument(const Call& call) {
  const catalog::Object* object = object_at(call, 0);
  if (object == nullptr)
    throw Error(sqlstate::kUndefinedTable, "relation with OID {} does not exist", call[0].integer);
  const auto* sequence = object->as<Sequence>();
  if (sequence == nullptr)
    throw Error(sqlstate::kWrongObjectType, "\"{}\" is not a sequence", object->name);
  if (is_of_another_session(session_of(call), *sequence)) {
    throw Error(sqlstate::kFeatureNotSupported,
                "cannot access temporary sequences of other sessions");
  }
  return *sequence;
}

bool role_has(const SessionAccess& session, const catalog::Object& object, Privilege privilege) {
  return session.catalog().has_privilege(session.current_role, object, privilege);
}

Error sequence_denied(const Sequence& sequence) {
  return {sqlstate::kInsufficientPrivilege, "permission denied for sequence {}", sequence.name};
}

/// An identity column's sequence is part of the table, and goes by its privileges.
bool may_fill_identity(const SessionAccess& session, const Sequence& sequence) {
  const catalog::Table* table = session.catalog().table_of_sequence(sequence.id);
  if (table == nullptr) return false;
  const auto column = std::ranges::find(table->columns, sequence.id, &catalog::Column::sequence);
  return column->identity != catalog::Identity::None &&
         (role_has(session, *table, Privilege::Insert) ||
          role_has(session, *table, Privilege::Update));
}

/// The session may hold a value that its role may not see: one drawn for an identity column, or by
/// a foreign key's action.
void require_readable_sequence(const SessionAccess& session, const Sequence& sequence) {
  if (!role_has(session, sequence, Privilege::Usage) &&
      !role_has(session, sequence, Privilege::Select))
    throw sequence_denied(sequence);
}

void require_writable_sequence(const SessionAccess& session, const Sequence& sequence,
                               std::string_view function) {
  if (!session.transaction.read_only || sequence.temporary) return;
  throw Error(sqlstate::kReadOnlyTransaction, "cannot execute {}() in a read-only transaction",
              function);
}

/// The record that covers a value may be another session's, and not be on disk yet.
void depend_on_sequence_log(SessionAccess& session) {
  session.transaction.depend_on(session.resources.transactions.last_commit());
}

Datum next_value(const Call& call) {
  SessionAccess& session = session_of(call);
  const Sequence& sequence = sequence_argument(call);
  if (!role_has(session, sequence, Privilege::Usage) &&
      !role_has(session, sequence, Privilege::Update) && !may_fill_identity(session, sequence))
    throw sequence_denied(sequence);
  require_writable_sequence(session, sequence, "nextval");
  const int64_t value = sequence.next(session.resources.catalogs.sequence_log());
  depend_on_sequence_log(session);
  session.sequence_values[sequence.id] = value;
  session.last_sequence = sequence.id;
  return Datum::of_int(value);
}

Datum set_value(const Call& call) {
  SessionAccess& session = session_of(call);
  const Sequence& sequence = sequence_argument(call);
  session.catalog().require_privilege(session.current_role, sequence, Privilege::Update);
  require_writable_sequence(session, sequence, "setval");
  const bool used = call.arguments.size() == 2 || call[2].integer != 0;
  sequence.set({call[1].integer, used}, session.resources.catalogs.sequence_log());
  depend_on_sequence_log(session);
  if (used) session.sequence_values[sequence.id] = call[1].integer;
  return call[1];
}

Datum current_value(const Call& call) {
  const SessionAccess& session = session_of(call);
  const Sequence& sequence = sequence_argument(call);
  require_readable_sequence(session, sequence);
  const auto found = session.sequence_values.find(sequence.id);
  if (found != session.sequence_values.end()) return Datum::of_int(found->second);
  throw Error(sqlstate::kObjectNotInPrerequisiteState,
              "currval of sequence \"{}\" is not yet defined in this session", sequence.name);
}

Datum last_value(const Call& call) {
  const SessionAccess& session = session_of(call);
  const auto found = session.sequence_values.find(session.last_sequence);
  const auto* sequence = session.catalog().find<Sequence>(session.last_sequence);
  if (found == session.sequence_values.end() || sequence == nullptr) {
    throw Error(sqlstate::kObjectNotInPrerequisiteState,
                "lastval is not yet defined in this session");
  }
  require_readable_sequence(session, *sequence);
  return Datum::of_int(found->second);
}

}  // namespace

void register_sequence_functions() {
  using enum TypeId;
  define_function("nextval", {RegClass}, BigInt, next_value, Volatility::Volatile);
  define_function("currval", {RegClass}, BigInt, current_value, Volatility::Volatile);
  define_function("lastval", {}, BigInt, last_value, Volatility::Volatile);
  define_function("setval", {RegClass, BigInt}, BigInt, set_value, Volatility::Volatile);
  define_function("setval", {RegClass, BigInt, Boolean}, BigInt, set_value, Volatility::Volatile);
}

}  // namespace tine::system
