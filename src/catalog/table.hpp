#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/object.hpp"
#include "catalog/stored_sql.hpp"
#include "types/type.hpp"
#include "types/value.hpp"

namespace tine::mvcc {
class Index;
class Relation;
}  // namespace tine::mvcc

namespace tine::catalog {

class StatisticsHolder;

/// The numbers of the enumerations here are part of the on-disk format.
enum class Identity : uint8_t { None, ByDefault, Always };

struct Column {
  Value initial_value() const;
  void set_initial_value(const Datum& value);

  std::string name;
  Type type;
  bool not_null = false;
  bool stores_nulls = true;  ///< Whether the relation has room for them. SET NOT NULL leaves it.
  /// Empty for NULL. That of a serial or identity column calls nextval().
  Rule default_value;
  Identity identity = Identity::None;
  ObjectId sequence = kNoObject;  ///< Owned by this column, and dropped with it.
  std::string comment;
  bool dropped = false;  ///< Then it only keeps its place, and is NULL in every row.
  /// What the rows have that are older than the column: the bytes of the string or cell, or nothing
  /// for NULL.
  std::optional<std::string> initial;
};

/// The direction is as declared, for clients: a tree is always ascending with NULLs last, and is
/// read both ways.
struct IndexKey {
  uint32_t position = 0;
  bool descending = false;
  bool nulls_first = false;
};

/// Part of its Table, and changed only with it; the catalog also finds it by id and by name.
struct Index : ObjectOf<ObjectKind::Index> {
  ObjectId table = kNoObject;
  std::vector<IndexKey> keys;
  std::vector<uint32_t> included;  ///< INCLUDE columns: shown to clients, but not stored.
  bool unique = false;
  bool primary = false;
  ObjectId constraint = kNoObject;  ///< The PRIMARY KEY or UNIQUE constraint of the same name.
  std::shared_ptr<mvcc::Index> tree;
};

struct Check {
  /// Those that it names.
  const std::vector<uint32_t>& columns() const { return condition.sources.front().used; }

  ObjectId id = kNoObject;
  std::string name;
  Rule condition;
  bool validated = true;  ///< False if older rows were let off by NOT VALID.
};

enum class ReferentialAction : uint8_t { NoAction, Restrict, Cascade, SetNull, SetDefault };

struct ForeignKey {
  ObjectId id = kNoObject;
  std::string name;
  std::vector<uint32_t> columns;
  ObjectId referenced_table = kNoObject;
  std::vector<uint32_t> referenced_columns;  ///< Pairs up with `columns`.
  ObjectId referenced_index = kNoObject;     ///< Unique on those columns, in any order.
  ReferentialAction on_delete = ReferentialAction::NoAction;
  ReferentialAction on_update = ReferentialAction::NoAction;
  bool match_full = false;  ///< A key is wholly NULL or not at all; else any NULL lets it off.
  bool validated = true;
};

/// A storage parameter from WITH (...).
struct TableOption {
  std::string name;
  std::string value;
};

/// What a commit does to a temporary table.
enum class OnCommit : uint8_t { PreserveRows, DeleteRows, Drop };

/// A column's id is its position, here and in `relation`, and never changes.
struct Table : ObjectOf<ObjectKind::Table> {
  std::optional<uint32_t> find_column(std::string_view column) const;
  /// The positions of those that have not been dropped.
  std::vector<uint32_t> live_columns() const;
  const Index* find_index(ObjectId index) const;
  const Index* primary_key() const;
  /// Empty if it is not set.
  std::string_view option(std::string_view option) const;

  std::vector<Column> columns;
  std::vector<Index> indexes;
  std::vector<Check> checks;
  std::vector<ForeignKey> foreign_keys;  ///< Catalog::references_to() gives the other direction.
  std::vector<TableOption> options;
  OnCommit on_commit = OnCommit::PreserveRows;
  /// Counts the changes, since the start, that were made with writers locked out and that a running
  /// statement therefore cannot overlook. A grant, a comment or a new index is not one of them.
  uint64_t revision = 0;
  std::shared_ptr<mvcc::Relation> relation;
  /// The commit that moved the rows into `relation`, where older snapshots find none of them. It
  /// is 0 until that commit, and null if there was no such move since the start.
  std::shared_ptr<const uint64_t> rewritten_at;
  /// The last commit that made a column NOT NULL. Older snapshots may still find NULLs in any
  /// column that stores them. Null if there was none since the start.
  std::shared_ptr<const uint64_t> nulls_until;
  /// Shared by the versions with this `relation` and as many columns.
  std::shared_ptr<StatisticsHolder> statistics;
};

}  // namespace tine::catalog
