#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "catalog/object.hpp"
#include "catalog/search_path.hpp"
#include "types/type.hpp"

namespace tine::binder {
struct BoundRule;
}

namespace tine::catalog {

/// A relation that stored SQL names, under the names that it and its columns had at the time.
struct Source {
  ObjectId id = kNoObject;  ///< None for the table of a rule, which is whichever table has it.
  std::string qualifier;    ///< The schema as the text spells it, so perhaps empty.
  std::string name;
  std::string schema;  ///< The one that it was in.
  /// By column id. The text cannot see a column that is past the end or has an empty name. Empty
  /// if the relation is built in.
  std::vector<std::string> columns;
  std::vector<uint32_t> used;  ///< The columns that the text needs, sorted.
};

/// The value of a literal whose reading depended on the session: on its time zone, its clock or its
/// search path.
struct PinnedConstant {
  int32_t location = 0;  ///< In the text.
  Type type;
  std::string value;  ///< The text form in UTC, with objects by id.
};

/// A query or an expression, with what each of its names and literals stood for when it was stored.
/// It is bound against those alone, so it means the same to every reader, and no rename changes it.
struct StoredSql {
  bool empty() const { return text.empty(); }

  std::string text;  ///< As it was written. Only the binder reads it; see binder::StoredSqlPrinter.
  std::vector<Source> sources;
  std::vector<PinnedConstant> constants;
};

/// An expression that belongs to a table: a default or a check. The binder turns it into algebra
/// once, and all versions of the table share that. So a change makes a new Rule, and edits none.
struct Rule : StoredSql {
  struct Binding {
    std::mutex mutex;
    std::shared_ptr<const binder::BoundRule> bound;
  };

  std::shared_ptr<Binding> binding = std::make_shared<Binding>();
};

}  // namespace tine::catalog
