#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/error.hpp"
#include "catalog/catalog.hpp"
#include "catalog/key_conversion.hpp"
#include "memory/scratch.hpp"
#include "mvcc/transaction.hpp"

namespace tine::runtime {

/// One end of a foreign key.
struct KeySide {
  KeySide(const catalog::Table& table, std::span<const uint32_t> positions)
      : table(table), columns(positions.begin(), positions.end()) {}

  const catalog::Column& column(size_t index) const { return table.columns[columns[index]]; }

  const catalog::Table& table;
  std::vector<mvcc::ColumnId> columns;
};

struct KeySides {
  ErrorSubject subject() const {
    return {.table_id = child.table.id, .constraint = reference.key->name};
  }
  /// Whether children with different values in this part of the key may have one parent.
  bool merges_values(size_t part) const {
    return catalog::merges_key_values(child.column(part).type, parent.column(part).type);
  }
  bool have_same_types() const {
    for (size_t part = 0; part < child.columns.size(); ++part) {
      if (child.column(part).type != parent.column(part).type) return false;
    }
    return true;
  }

  catalog::Reference reference;
  KeySide child;
  KeySide parent;
};

/// Goes from a key on one side to the rows on the other, whose columns may have other types. It
/// searches the latest state, whatever the transaction's snapshot.
class KeySearch {
 public:
  explicit KeySearch(mvcc::Transaction& transaction) : transaction_(transaction) {}

  /// For a key in the side's own types.
  bool exists(const KeySide& side, const Datum* key);
  /// Takes FOR KEY SHARE on the parent. False if there is none.
  bool share_parent(const KeySides& sides, const Datum* child_key);
  bool has_children(const KeySides& sides, const Datum* parent_key);
  std::vector<mvcc::RowId> children(const KeySides& sides, const Datum* parent_key);

 private:
  Datum convert(Type from, Type to, const Datum& value);
  /// Nothing if `to` cannot hold the value, or else cannot hold it exactly though it must.
  std::optional<Datum> translate(Type from, Type to, const Datum& value, bool exactly);
  std::optional<Datum> parent_value(const KeySides& sides, size_t part, const Datum& value);
  template <class Search>
  void search_children(const KeySides& sides, const Datum* parent_key, Search search);
  /// Frees what is converted while the result lives.
  auto temporarily();

  mvcc::Transaction& transaction_;
  Scratch converted_;
};

}  // namespace tine::runtime
