#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "catalog/catalog.hpp"
#include "system/session_access.hpp"
#include "types/function.hpp"

namespace tine::system {

using catalog::Object;
using catalog::ObjectId;
using catalog::ObjectKind;
using catalog::Table;

/// One value of a system relation's row. Text is parsed as the column's type, arrays included.
struct SystemValue {
  SystemValue(std::nullopt_t /*null*/) {}
  SystemValue(char letter) : value(std::string(letter == '\0' ? 0 : 1, letter)) {}
  SystemValue(std::integral auto number) : value(static_cast<int64_t>(number)) {}
  SystemValue(double number) : value(number) {}
  SystemValue(const char* text) : value(std::string(text)) {}
  SystemValue(std::string_view text) : value(std::string(text)) {}
  SystemValue(std::string text) : value(std::move(text)) {}
  template <class T>
  SystemValue(const std::optional<T>& maybe)
      : SystemValue(maybe ? SystemValue(*maybe) : SystemValue(std::nullopt)) {}

  std::variant<std::monostate, int64_t, double, std::string> value;
};

/// NULL for empty text.
SystemValue unless_empty(std::string text);
/// An array's text form; NULL for no elements.
SystemValue array_cell(const std::vector<std::string>& elements);

struct SystemColumn {
  NamedType named;
  std::optional<SystemValue> constant;
};

/// What a system relation is computed from, and where its rows go.
class Rows {
 public:
  Rows(const std::vector<SystemColumn>& columns, const Call& call, RowSink& sink);

  /// A cell for each column that is not constant, in order.
  void add(std::initializer_list<SystemValue> cells);

  /// The name of a role, a schema or anything else.
  std::string_view name_of(ObjectId id) const;
  const Environment& environment() const { return call_.environment; }

  SessionAccess& session;
  const catalog::Catalog& catalog;

 private:
  Datum convert(const SystemValue& cell, Type type);

  const std::vector<SystemColumn>& columns_;
  const Call& call_;
  RowSink& sink_;
  std::vector<Datum> row_;
  Scratch scratch_;
};

/// Collects the system relations.
///
///     void pg_am(Rows& rows) { rows.add({403, "btree"}); }
///     tables.add<pg_am>("pg_am", "oid oid, amname name, amtype char=i, amhandler regproc=NULL");
///
/// Types go by their names in pg_type. A column with `=` has that value in every row.
class SystemTables {
 public:
  /// The name may begin with "information_schema.". Give PostgreSQL's id where clients know it,
  /// and any free one if start-up fails because two names yield the same.
  template <void (*Fill)(Rows&)>
  catalog::SystemTable& add(std::string_view name, std::string_view columns,
                            ObjectId id = catalog::kNoObject) {
    static const std::vector<SystemColumn> parsed = parse_columns(columns);
    return define(name, parsed, id, [](const Call& call, RowSink& sink) {
      Rows rows(parsed, call, sink);
      Fill(rows);
    });
  }
  /// For what Tine does not have, but clients ask about.
  void add_empty(std::string_view name, std::string_view columns, ObjectId id = catalog::kNoObject);

  std::vector<catalog::Change> changes() const { return changes_; }

 private:
  static std::vector<SystemColumn> parse_columns(std::string_view columns);
  catalog::SystemTable& define(std::string_view name, const std::vector<SystemColumn>& columns,
                               ObjectId id, void (*implementation)(const Call&, RowSink&));

  std::vector<catalog::Change> changes_;
};

// Each is in the file of its name.
void add_relation_catalogs(SystemTables& tables);
void add_object_catalogs(SystemTables& tables);
void add_empty_catalogs(SystemTables& tables);
void add_catalog_views(SystemTables& tables);
void add_time_zone_views(SystemTables& tables);
void add_tine_views(SystemTables& tables);
void add_information_schema(SystemTables& tables);

}  // namespace tine::system
