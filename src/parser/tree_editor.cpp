#include "parser/tree_editor.hpp"

#include <algorithm>
#include <vector>

#include "parser/lexer.hpp"
#include "parser/tree_arena.hpp"

namespace tine::parser {
namespace {

/// Trees are handed out as constant, since most are shared.
template <class T>
T& editable(const T& part) {
  return const_cast<T&>(part);
}

}  // namespace

void TreeEditor::set(char* const& field, std::string_view text) {
  if (field == text) return;
  const std::span<char> copy = arena_.add_array<char>(text.size() + 1);
  copy[text.copy(copy.data(), text.size())] = '\0';
  editable(field) = copy.data();
  changed_ = true;
}

void TreeEditor::set_list(pg::Node** const& items, const size_t& count, pg::List list) {
  if (std::ranges::equal(pg::List(items, count), list)) return;
  const std::span<pg::Node*> copy = arena_.add_array<pg::Node*>(list.size());
  std::ranges::copy(list, copy.begin());
  editable(items) = copy.data();
  editable(count) = copy.size();
  changed_ = true;
}

void TreeEditor::set_names(pg::Node** const& items, const size_t& count,
                           std::span<const std::string> names) {
  if (std::ranges::equal(pg::strings({items, count}), names)) return;
  std::vector<pg::Node*> nodes;
  for (const std::string& name : names) {
    pg::Node* node = nodes.emplace_back(&new_node(PG_QUERY__NODE__NODE_STRING));
    node->string = &arena_.add<PgQuery__String>(PG_QUERY__STRING__INIT);
    set(node->string->sval, name);
  }
  set_list(items, count, nodes);
}

void TreeEditor::set_alias(const pg::RangeVar& relation, std::string_view name,
                           std::span<const std::string> columns) {
  pg::Alias& alias = arena_.add<pg::Alias>(PG_QUERY__ALIAS__INIT);
  set(alias.aliasname, name);
  set_names(alias.colnames, alias.n_colnames, columns);
  editable(relation).alias = &alias;
}

void TreeEditor::cast(const pg::Node& node, std::string_view type) {
  std::vector<Token> tokens;
  Lexer lexer(type);
  for (Token token = lexer.next(); token.kind != TokenKind::End; token = lexer.next())
    tokens.push_back(token);
  pg::TypeCast& cast = arena_.add<pg::TypeCast>(PG_QUERY__TYPE_CAST__INIT);
  cast.arg = &arena_.add(node);
  cast.type_name = &editable(arena_.parse_type(tokens));
  editable(node).node_case = PG_QUERY__NODE__NODE_TYPE_CAST;
  editable(node).type_cast = &cast;
  changed_ = true;
}

pg::Node* TreeEditor::column_target(std::span<const std::string> name, std::string_view label) {
  pg::Node& column = new_node(PG_QUERY__NODE__NODE_COLUMN_REF);
  column.column_ref = &arena_.add<pg::ColumnRef>(PG_QUERY__COLUMN_REF__INIT);
  column.column_ref->location = -1;
  set_names(column.column_ref->fields, column.column_ref->n_fields, name);
  pg::Node& target = new_node(PG_QUERY__NODE__NODE_RES_TARGET);
  target.res_target = &arena_.add<pg::ResTarget>(PG_QUERY__RES_TARGET__INIT);
  target.res_target->val = &column;
  set(target.res_target->name, label);
  return &target;
}

pg::Node& TreeEditor::new_node(PgQuery__Node__NodeCase kind) {
  pg::Node& node = arena_.add<pg::Node>(PG_QUERY__NODE__INIT);
  node.node_case = kind;
  return node;
}

}  // namespace tine::parser
