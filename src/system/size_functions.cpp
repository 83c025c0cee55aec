// Sizes are bytes of memory.

#include "base/error.hpp"
#include "mvcc/index.hpp"
#include "observer/vector_report.hpp"
#include "system/functions.hpp"

namespace tine::system {
namespace {

/// Of a table's rows, or of an index.
size_t own_bytes(const catalog::Object& object) {
  if (const auto* index = object.as<catalog::Index>()) return index->tree->bytes();
  size_t bytes = 0;
  if (const auto* table = object.as<catalog::Table>()) {
    for (const auto& vector : observer::report_vectors(*table->relation)) bytes += vector.bytes;
  }
  return bytes;
}

size_t index_bytes(const catalog::Object& object) {
  size_t bytes = 0;
  if (const auto* table = object.as<catalog::Table>()) {
    for (const catalog::Index& index : table->indexes) bytes += own_bytes(index);
  }
  return bytes;
}

size_t total_bytes(const catalog::Object& object) {
  return own_bytes(object) + index_bytes(object);
}

template <size_t (*Measure)(const catalog::Object&)>
Datum relation_size(const Call& call) {
  const catalog::Object* object = object_at(call, 0);
  return object ? Datum::of_int(static_cast<int64_t>(Measure(*object))) : Datum::null();
}

Datum database_size(const Call& call) {
  if (call.types[0].is_text() && call[0].string.view() != catalog::kDatabaseName) {
    throw Error(sqlstate::kInvalidCatalogName, "database \"{}\" does not exist",
                call[0].string.view());
  }
  size_t bytes = 0;
  session_of(call).catalog().for_each([&](const auto& object) { bytes += own_bytes(object); });
  return Datum::of_int(static_cast<int64_t>(bytes));
}

}  // namespace

void register_size_functions() {
  using enum TypeId;
  constexpr Volatility kVolatile = Volatility::Volatile;
  define_function("pg_relation_size", {RegClass}, BigInt, relation_size<own_bytes>, kVolatile);
  define_function("pg_table_size", {RegClass}, BigInt, relation_size<own_bytes>, kVolatile);
  define_function("pg_indexes_size", {RegClass}, BigInt, relation_size<index_bytes>, kVolatile);
  define_function("pg_total_relation_size", {RegClass}, BigInt, relation_size<total_bytes>,
                  kVolatile);
  define_function("pg_database_size", {Name}, BigInt, database_size, kVolatile);
  define_function("pg_database_size", {Oid}, BigInt, database_size, kVolatile);
}

}  // namespace tine::system
