#pragma once

#include <span>
#include <string>
#include <string_view>

#include "parser/tree.hpp"

namespace tine::parser {

class TreeArena;

/// Changes a tree that nobody else has, on its way to being printed. New parts go to its arena.
class TreeEditor {
 public:
  explicit TreeEditor(TreeArena& arena) : arena_(arena) {}

  /// Whether any call has made a difference.
  bool changed() const { return changed_; }

  void set(char* const& field, std::string_view text);
  void set_list(pg::Node** const& items, const size_t& count, pg::List list);
  void set_names(pg::Node** const& items, const size_t& count, std::span<const std::string> names);
  void set_alias(const pg::RangeVar& relation, std::string_view name,
                 std::span<const std::string> columns);
  /// Puts a cast around the node, to the type that SQL spells so.
  void cast(const pg::Node& node, std::string_view type);
  /// A new item for a select list: a column by its name, and a label unless that is empty.
  pg::Node* column_target(std::span<const std::string> name, std::string_view label);

 private:
  pg::Node& new_node(PgQuery__Node__NodeCase kind);

  TreeArena& arena_;
  bool changed_ = false;
};

}  // namespace tine::parser
