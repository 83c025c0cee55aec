#include "system/system_table.hpp"

#include <algorithm>
#include <memory>

#include "base/error.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"

namespace tine::system {
namespace {

/// Keeps the function where the relation can point to it.
struct FunctionBackedTable : catalog::SystemTable {
  TableFunction owned;
};

/// Cuts off the text before `separator`, or all of it.
std::string_view next_part(std::string_view& text, std::string_view separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(part.size() + separator.size(), text.size()));
  return part;
}

/// Stored views refer to it, so it must not depend on which other relations there are.
ObjectId id_from_name(std::string_view name) {
  constexpr ObjectId kFirst = catalog::kInformationSchema + 1;
  uint32_t hash = 0;
  for (const char c : name) hash = hash * 131 + c;
  return kFirst + hash % (catalog::kFirstUserObject - kFirst);
}

}  // namespace

SystemValue unless_empty(std::string text) {
  return text.empty() ? SystemValue(std::nullopt) : SystemValue(std::move(text));
}

SystemValue array_cell(const std::vector<std::string>& elements) {
  if (elements.empty()) return std::nullopt;
  std::string text;
  for (const std::string& element : elements) {
    text += text.empty() ? "{\"" : "\",\"";
    for (const char c : element) {
      if (c == '"' || c == '\\') text += '\\';
      text += c;
    }
  }
  return text + "\"}";
}

Rows::Rows(const std::vector<SystemColumn>& columns, const Call& call, RowSink& sink)
    : session(SessionAccess::of(call.environment)),
      catalog(session.catalog()),
      columns_(columns),
      call_(call),
      sink_(sink),
      row_(columns.size()) {}

void Rows::add(std::initializer_list<SystemValue> cells) {
  scratch_.reset();
  const SystemValue* next = cells.begin();
  for (size_t i = 0; i < columns_.size(); ++i) {
    const SystemColumn& column = columns_[i];
    if (!column.constant && next == cells.end()) throw internal_error("a system row is too short");
    row_[i] = convert(column.constant ? *column.constant : *next++, column.named.type);
  }
  if (next != cells.end()) throw internal_error("a system row is too long");
  sink_.add_row(row_);
}

std::string_view Rows::name_of(ObjectId id) const {
  const Object* object = catalog.find(id);
  return object ? std::string_view(object->name) : std::string_view();
}

Datum Rows::convert(const SystemValue& cell, Type type) {
  if (const auto* integer = std::get_if<int64_t>(&cell.value)) return Datum::of_int(*integer);
  if (const auto* number = std::get_if<double>(&cell.value)) {
    return type.id == TypeId::Real ? Datum::of_float(static_cast<float>(*number))
                                   : Datum::of_double(*number);
  }
  if (const auto* text = std::get_if<std::string>(&cell.value))
    return parse_text(type, *text, scratch_, call_.environment);
  return Datum::null();
}

std::vector<SystemColumn> SystemTables::parse_columns(std::string_view columns) {
  std::vector<SystemColumn> parsed;
  while (!columns.empty()) {
    std::string_view rest = next_part(columns, ", ");
    const bool is_constant = rest.find('=') != std::string_view::npos;
    SystemColumn& column = parsed.emplace_back();
    column.named.name = next_part(rest, " ");
    column.named.type = find_type(next_part(rest, "=")).value();
    if (is_constant)
      column.constant.emplace(rest == "NULL" ? SystemValue(std::nullopt) : SystemValue(rest));
  }
  return parsed;
}

void SystemTables::add_empty(std::string_view name, std::string_view columns, ObjectId id) {
  define(name, parse_columns(columns), id, [](const Call&, RowSink&) {});
}

catalog::SystemTable& SystemTables::define(std::string_view name,
                                           const std::vector<SystemColumn>& columns, ObjectId id,
                                           void (*implementation)(const Call&, RowSink&)) {
  auto table = std::make_shared<FunctionBackedTable>();
  const size_t dot = name.find('.');
  table->id = id == catalog::kNoObject ? id_from_name(name) : id;
  table->name = name.substr(dot + 1);
  table->schema = dot == name.npos ? catalog::kSystemSchema : catalog::kInformationSchema;
  table->grants = {{catalog::kEveryRole, bit_of(catalog::Privilege::Select)}};
  for (const SystemColumn& column : columns) table->columns.push_back(column.named);
  table->owned = {.name = table->name, .implementation = implementation, .needs_session = true};
  table->function = &table->owned;
  changes_.push_back({nullptr, table});
  return *table;
}

}  // namespace tine::system
