#include "parser/tree.hpp"

#include <algorithm>
#include <charconv>
#include <set>

#include "base/error.hpp"
#include "parser/reflection.hpp"

namespace tine::pg {

List items(const Node& node) {
  const auto* list = PG_AS(node, LIST, list);
  return list != nullptr ? PG_LIST(*list, items) : List();
}

std::string_view string(const Node& node) {
  const auto* text = PG_AS(node, STRING, string);
  return text != nullptr ? text->sval : "";
}

std::vector<std::string> strings(List list) {
  std::vector<std::string> result;
  result.reserve(list.size());
  for (const Node* node : list) result.emplace_back(string(*node));
  return result;
}

std::string kind_name(const Node& node) {
  return is_set(&node) ? content(node).descriptor->short_name : "nothing";
}

int location(const Node& node) {
  if (!is_set(&node)) return -1;
  const int32_t* field = location_field(content(node));
  return field != nullptr ? *field : -1;
}

QualifiedName qualified_name(List parts, int location) {
  std::vector<std::string> names = strings(parts);
  if (names.empty() || names.size() > 3) {
    throw Error(sqlstate::kSyntaxError, "improper qualified name (too many dotted names)")
        .at(location);
  }
  return {names.size() > 1 ? names[names.size() - 2] : "", names.back(), location};
}

QualifiedName qualified_name(const RangeVar& relation) {
  return {relation.schemaname, relation.relname, relation.location};
}

std::string constant_text(const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_STRING: return node.string->sval;
    case PG_QUERY__NODE__NODE_INTEGER: return std::to_string(node.integer->ival);
    case PG_QUERY__NODE__NODE_FLOAT: return node.float_->fval;
    case PG_QUERY__NODE__NODE_BOOLEAN: return node.boolean->boolval ? "true" : "false";
    case PG_QUERY__NODE__NODE_A_STAR: return "*";
    case PG_QUERY__NODE__NODE_TYPE_CAST: return constant_text(*node.type_cast->arg);
    case PG_QUERY__NODE__NODE_LIST: return qualified_name(items(node)).to_string();
    case PG_QUERY__NODE__NODE_TYPE_NAME:
      return qualified_name(PG_LIST(*node.type_name, names)).to_string();
    case PG_QUERY__NODE__NODE_A_CONST:
      switch (const AConst& value = *node.a_const; value.val_case) {
        case PG_QUERY__A__CONST__VAL_IVAL: return std::to_string(value.ival->ival);
        case PG_QUERY__A__CONST__VAL_FVAL: return value.fval->fval;
        case PG_QUERY__A__CONST__VAL_BOOLVAL: return value.boolval->boolval ? "true" : "false";
        case PG_QUERY__A__CONST__VAL_SVAL: return value.sval->sval;
        default: break;
      }
      break;
    default: break;
  }
  throw Error(sqlstate::kSyntaxError, "a constant is required here").at(location(node));
}

std::string option_text(const DefElem& option) {
  if (!is_set(option.arg)) {
    throw Error(sqlstate::kSyntaxError, "{} requires a parameter", option.defname);
  }
  return constant_text(*option.arg);
}

void refuse_repeated_options(List options) {
  std::set<std::pair<std::string_view, std::string_view>> seen;
  for (const Node* node : options) {
    const DefElem& option = *node->def_elem;
    if (!seen.emplace(option.defnamespace, option.defname).second)
      throw Error(sqlstate::kSyntaxError, "conflicting or redundant options").at(option.location);
  }
}

bool option_boolean(const DefElem& option) {
  if (!is_set(option.arg)) return true;
  std::string text = option_text(option);
  std::ranges::transform(text, text.begin(), [](char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
  });
  if (text == "true" || text == "on" || text == "1") return true;
  if (text == "false" || text == "off" || text == "0") return false;
  throw Error(sqlstate::kSyntaxError, "{} requires a Boolean value", option.defname);
}

int64_t option_integer(const DefElem& option) {
  const std::string text = option_text(option);
  const char* end = text.data() + text.size();
  int64_t value = 0;
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) {
    throw Error(sqlstate::kSyntaxError, "{} requires an integer value", option.defname);
  }
  return value;
}

}  // namespace tine::pg
