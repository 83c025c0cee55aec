#pragma once

#include <span>
#include <string>
#include <vector>

#include "binder/binder.hpp"
#include "types/environment.hpp"

// Making what the catalog keeps of a default, a check or a view.

namespace tine::binder {

/// Resolves the names and literals of new definitions as one session reads them. Errors have no
/// position, since they are about other text than the session's statement.
class Definer {
 public:
  Definer(const catalog::Catalog& catalog, const catalog::SearchPath& path,
          const Environment& session)
      : options_{.catalog = catalog, .path = path, .allow_parameters = false}, session_(session) {}

  catalog::Rule default_value(const catalog::Column& column, std::string text) const;
  catalog::Rule check(const catalog::Table& table, std::string text) const;

  /// The same rules for a column or a table whose types have changed. Throws if they do not fit.
  catalog::Rule retyped_default(const catalog::Column& column) const;
  catalog::Rule retyped_check(const catalog::Table& table, const catalog::Check& check) const;

  /// Gives a view its query and its dependencies.
  void define(catalog::View& view, std::string text) const;

 private:
  BindOptions options_;
  const Environment& session_;
};

/// Adds what format 1 did not record of a view's sources and dependencies.
void complete_old_view(catalog::View& view, const catalog::Catalog& catalog);

/// The default of a serial or identity column.
catalog::Rule next_value_of(catalog::ObjectId sequence);

/// A check for another table, which has the column with the id `i` at `positions[i]`.
catalog::Rule transplanted(const catalog::Check& check, std::span<const uint32_t> positions);

/// The objects that a rule cannot do without.
std::span<const catalog::ObjectId> required_by_default(const catalog::Column& column);
std::span<const catalog::ObjectId> required_by_check(const catalog::Table& table,
                                                     const catalog::Check& check);

}  // namespace tine::binder
