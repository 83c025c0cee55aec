#pragma once

#include <string>

#include "catalog/catalog.hpp"
#include "types/environment.hpp"

namespace tine::binder {

/// Prints stored SQL with today's names, so that it means to one session what it has always meant.
/// Text in which nothing has to change comes out as it was written.
class StoredSqlPrinter {
 public:
  StoredSqlPrinter(const catalog::Catalog& catalog, const catalog::SearchPath& path,
                   const Environment& session)
      : catalog_(catalog), path_(path), session_(session) {}

  std::string default_value(const catalog::Column& column) const;
  std::string check(const catalog::Table& table, const catalog::Check& check) const;
  std::string view(const catalog::View& view) const;

 private:
  const catalog::Catalog& catalog_;
  const catalog::SearchPath& path_;
  const Environment& session_;
};

}  // namespace tine::binder
