#include "binder/stored/respelling.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "catalog/spelling.hpp"
#include "parser/reflection.hpp"
#include "parser/tree_editor.hpp"
#include "types/text_form.hpp"

namespace tine::binder {
namespace {

class Respeller {
 public:
  Respeller(StoredText& text, Style style, const BindOptions& reader, const Environment& session)
      : root_(*text.parsed.node),
        resolution_(text.resolution),
        tree_(*text.parsed.arena),
        style_(style),
        reader_(reader),
        session_(session) {}

  bool changed() const { return tree_.changed(); }

  /// A literal gets its type too, unless a cast gives it one.
  void respell_constants() {
    std::set<const pg::AConst*> cast;
    for (const auto* each : all<pg::TypeCast>(pg_query__type_cast__descriptor))
      cast.insert(PG_AS(*each->arg, A_CONST, a_const));
    for (const pg::Node* node : pg::nodes_in(root_)) {
      const pg::AConst* literal = PG_AS(*node, A_CONST, a_const);
      if (literal == nullptr || literal->val_case != PG_QUERY__A__CONST__VAL_SVAL) continue;
      const auto found = resolution_.constants.find(literal->location);
      if (found == resolution_.constants.end()) continue;
      const Value& value = found->second;
      tree_.set(literal->sval->sval, to_text(value.type(), value.datum(), session_));
      if (!cast.contains(literal)) tree_.cast(*node, to_string(value.type()));
    }
  }

  void respell_columns() {
    for (const auto* name : all<pg::ColumnRef>(pg_query__column_ref__descriptor)) {
      const auto found = resolution_.mentions.find(name->location);
      if (found == resolution_.mentions.end() || !found->second.namesake) continue;
      const Field& field = found->second;
      std::vector<std::string> parts = pg::strings(PG_LIST(*name, fields));
      if (parts.back() != field.name) continue;  // A whole row.
      const Resolution::Relation& relation = resolution_.relations[field.namesake->first];
      const bool has_schema = parts.size() > 2 && style_ != Style::Aliased;
      const bool is_qualified = relation.name && (parts.size() > 1 || style_ == Style::Qualified);
      parts.clear();
      if (relation.name && has_schema) parts.push_back(schema_of(relation));
      if (is_qualified) parts.push_back(range_name(relation));
      parts.push_back(name_of(field));
      tree_.set_names(name->fields, name->n_fields, parts);
    }
  }

  void respell_query(std::span<const NamedType> columns) {
    const auto selects = all<pg::SelectStmt>(pg_query__select_stmt__descriptor);
    // What stands around a query knows its columns by their old names.
    std::map<const pg::ResTarget*, std::string> labels;
    for (const pg::SelectStmt* select : selects) {
      for (const pg::Node* item : PG_LIST(*select, target_list))
        labels[item->res_target] = label_of(*item->res_target);
    }
    respell_columns();
    respell_constants();
    for (const auto& [target, label] : labels) set_label(*target, label);
    for (const pg::SelectStmt* select : selects) expand_stars(*select);
    for (const auto* row : all<pg::RowExpr>(pg_query__row_expr__descriptor)) expand_stars(*row);
    label_result(columns);
    for (const Resolution::Relation& relation : resolution_.relations) respell_relation(relation);
  }

 private:
  template <class T>
  std::vector<const T*> all(const ProtobufCMessageDescriptor& descriptor) const {
    std::vector<const T*> found;
    pg::walk(root_.base, [&](const pg::Message& message) {
      if (const T* wanted = pg::message_as<T>(message, descriptor)) found.push_back(wanted);
      return true;
    });
    return found;
  }

  std::string schema_of(const Resolution::Relation& relation) const {
    return reader_.catalog.find(relation.object->schema)->name;
  }

  std::string range_name(const Resolution::Relation& relation) const {
    if (relation.name->alias) return relation.name->alias->aliasname;
    return style_ == Style::Aliased ? relation.name->relname : relation.object->name;
  }

  std::string name_of(const Field& field) const {
    if (!field.namesake || style_ == Style::Aliased) return field.name;
    return resolution_.relations[field.namesake->first].today[field.namesake->second].name;
  }

  static std::string label_of(const pg::ResTarget& target) {
    return *target.name != '\0' ? target.name : column_name(*target.val);
  }

  void set_label(const pg::ResTarget& target, const std::string& label) {
    if (label_of(target) == label || is_star(*target.val)) return;
    tree_.set(target.name, column_name(*target.val) == label ? "" : label);
  }

  bool is_star(const pg::Node& node) const {
    const pg::ColumnRef* name = PG_AS(node, COLUMN_REF, column_ref);
    return name != nullptr && resolution_.stars.contains(name->location);
  }

  /// Empty if a field cannot be named: one of a subquery may share its name with another.
  std::vector<pg::Node*> targets_for_star(const pg::ColumnRef& star) {
    const std::vector<Resolution::Starred>& fields = resolution_.stars.at(star.location);
    const bool has_several_ranges = std::ranges::any_of(
        fields, [&](const auto& each) { return each.range != fields.front().range; });
    const bool qualifies = has_several_ranges || star.n_fields > 1 || style_ != Style::Plain;
    std::vector<pg::Node*> targets;
    std::set<std::vector<std::string>> names;
    for (const auto& [range, field] : fields) {
      std::vector<std::string> parts = {name_of(field)};
      const std::string qualifier =
          field.namesake ? range_name(resolution_.relations[field.namesake->first]) : range;
      if (qualifies && !qualifier.empty()) parts.insert(parts.begin(), qualifier);
      if (!names.insert(parts).second) return {};
      targets.push_back(tree_.column_target(parts, parts.back() == field.name ? "" : field.name));
    }
    return targets;
  }

  void expand_stars(const pg::SelectStmt& select) {
    std::vector<pg::Node*> targets;
    for (pg::Node* item : PG_LIST(select, target_list)) {
      std::vector<pg::Node*> expanded;
      if (is_star(*item->res_target->val))
        expanded = targets_for_star(*item->res_target->val->column_ref);
      if (expanded.empty()) expanded = {item};
      targets.insert(targets.end(), expanded.begin(), expanded.end());
    }
    tree_.set_list(select.target_list, select.n_target_list, targets);
  }

  void expand_stars(const pg::RowExpr& row) {
    std::vector<pg::Node*> members;
    for (pg::Node* member : PG_LIST(row, args)) {
      const size_t before = members.size();
      if (is_star(*member)) {
        for (const pg::Node* target : targets_for_star(*member->column_ref))
          members.push_back(target->res_target->val);
      }
      if (members.size() == before) members.push_back(member);
    }
    tree_.set_list(row.args, row.n_args, members);
  }

  /// The names of a view's columns can differ from those of its query.
  void label_result(std::span<const NamedType> columns) {
    const pg::SelectStmt& top = *root_.select_stmt;
    const pg::SelectStmt* first = &top;
    while (first->larg != nullptr) first = first->larg;
    if (first->n_target_list != columns.size()) return;

    std::map<std::string, std::string, std::less<>> renamed;
    for (size_t i = 0; i < columns.size(); ++i) {
      const pg::ResTarget& target = *first->target_list[i]->res_target;
      renamed.emplace(label_of(target), columns[i].name);
      set_label(target, columns[i].name);
    }
    const auto follow = [&](const pg::Node& key) {
      const auto found = renamed.find(bare_name(key));
      if (found == renamed.end() || resolution_.mentions.contains(key.column_ref->location)) return;
      tree_.set(key.column_ref->fields[0]->string->sval, found->second);
    };
    for (const pg::Node* item : PG_LIST(top, sort_clause)) follow(*item->sort_by->node);
    for (const pg::Node* item : PG_LIST(top, group_clause)) follow(*item);
    for (const pg::Node* item : PG_LIST(top, distinct_clause)) follow(*item);
  }

  /// For each of today's columns, the name that the text has for it, or else one that it never
  /// uses.
  static std::vector<std::string> old_names(const Resolution::Relation& relation) {
    std::vector<std::string> names;
    for (const Field& column : relation.today) {
      if (column.name.empty()) continue;
      const auto seen = std::ranges::find(relation.seen, column.value, &Field::value);
      names.push_back(seen != relation.seen.end() ? seen->name
                                                  : fmt::format("unused_{}", column.value->index));
    }
    return names;
  }

  void respell_relation(const Resolution::Relation& relation) {
    const pg::RangeVar& name = *relation.name;
    if (style_ == Style::Aliased) tree_.set_alias(name, range_name(relation), old_names(relation));
    const bool needs_schema = *name.schemaname != '\0' || style_ == Style::Aliased ||
                              !is_visible(reader_.catalog, reader_.path, *relation.object);
    tree_.set(name.schemaname, needs_schema ? schema_of(relation) : "");
    tree_.set(name.relname, relation.object->name);
  }

  const pg::Node& root_;
  const Resolution& resolution_;
  parser::TreeEditor tree_;
  const Style style_;
  const BindOptions& reader_;
  const Environment& session_;
};

}  // namespace

bool respell_rule(StoredText& text, const BindOptions& reader, const Environment& session) {
  Respeller respeller(text, Style::Plain, reader, session);
  respeller.respell_columns();
  respeller.respell_constants();
  return respeller.changed();
}

bool respell_query(StoredText& text, std::span<const NamedType> columns, Style style,
                   const BindOptions& reader, const Environment& session) {
  Respeller respeller(text, style, reader, session);
  respeller.respell_query(columns);
  return respeller.changed();
}

}  // namespace tine::binder
