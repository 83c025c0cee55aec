#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "binder/stored/printer.hpp"
#include "catalog/catalog.hpp"
#include "execution/session_context.hpp"

// Catalog objects as PostgreSQL's clients expect to see them.

namespace tine::system {

// Ids that clients know.
inline constexpr catalog::ObjectId kDatabaseId = 5;
inline constexpr catalog::ObjectId kBtreeMethod = 403;
inline constexpr catalog::ObjectId kPgProc = 1255;
inline constexpr catalog::ObjectId kPgClass = 1259;
inline constexpr catalog::ObjectId kPgNamespace = 2615;
inline constexpr catalog::ObjectId kScriptLanguage = 15;

bool is_relation(const catalog::Object& object);

/// The columns of any relation, dropped ones included.
std::vector<catalog::Column> columns_of(const catalog::Catalog& catalog,
                                        const catalog::Object& relation);
/// That of an identity column does not count.
bool has_default(const catalog::Column& column);
std::vector<uint32_t> key_positions(const catalog::Index& index);

/// A table's constraint of any kind. Exactly one of the last three is set.
struct Constraint {
  catalog::ObjectId id = catalog::kNoObject;
  std::string_view name;
  char type = 'c';  ///< As in pg_constraint.
  std::vector<uint32_t> columns;
  bool validated = true;
  const catalog::Index* index = nullptr;
  const catalog::Check* check = nullptr;
  const catalog::ForeignKey* foreign_key = nullptr;
};

std::vector<Constraint> constraints_of(const catalog::Table& table);
/// "NO ACTION".
std::string_view to_string(catalog::ReferentialAction action);

/// Spells definitions as SQL that would recreate them in a session.
class Describer {
 public:
  explicit Describer(const execution::SessionContext& session, bool pretty = false)
      : catalog_(session.catalog()),
        path_(session.search_path()),
        printer_(catalog_, path_, session.environment),
        pretty_(pretty) {}

  std::string index(const catalog::Index& index) const;
  std::string constraint(const catalog::Table& table, const Constraint& constraint) const;
  std::string condition(const catalog::Table& table, const catalog::Check& check) const;
  /// Nothing unless has_default().
  std::optional<std::string> column_default(const catalog::Column& column) const;
  std::string view(const catalog::View& view) const;

 private:
  std::string foreign_key(const catalog::Table& table, const catalog::ForeignKey& key) const;

  const catalog::Catalog& catalog_;
  const catalog::SearchPath& path_;
  binder::StoredSqlPrinter printer_;
  bool pretty_;
};

/// "a integer, TABLE b(c text)".
std::string parameter_list(const std::vector<catalog::Parameter>& parameters);
/// Entries such as "alice=arw/tine"; none if only the owner has privileges.
std::vector<std::string> access_list(const catalog::Catalog& catalog,
                                     const catalog::Object& object);

/// The names of built-in functions. pg_proc numbers them from kFirstFunction.
const std::vector<std::string>& built_in_functions();
inline constexpr catalog::ObjectId kFirstFunction = 7000;
/// 0 if there is none.
catalog::ObjectId built_in_function_id(std::string_view name);

}  // namespace tine::system
