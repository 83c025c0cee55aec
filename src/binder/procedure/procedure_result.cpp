#include "binder/procedure/procedure_result.hpp"

#include <string>
#include <utility>

#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"

namespace tine::binder {
namespace {

Type settled_type(Type type) { return type.id == TypeId::Unknown ? TypeId::Text : type; }

Error different_columns(std::string detail) {
  return Error(sqlstate::kInvalidFunctionDefinition, "each return must give the same columns")
      .with_detail(std::move(detail));
}

}  // namespace

void ProcedureResult::adopt(Context& context, Fields& fields) {
  if (fields.empty())
    throw Error(sqlstate::kInvalidFunctionDefinition, "a returned query needs columns");
  if (columns_.empty()) columns_.resize(fields.size(), {std::string(kNoColumnName)});
  if (fields.size() != columns_.size()) {
    throw different_columns(
        fmt::format("This one has {}, and an earlier one {}.", fields.size(), columns_.size()));
  }
  for (size_t i = 0; i < fields.size(); ++i) {
    Field& field = fields[i];
    NamedType& column = columns_[i];
    if (column.name == kNoColumnName) column.name = field.name;
    if (field.name != column.name && field.name != kNoColumnName) {
      throw different_columns(fmt::format("Column {} is \"{}\" here, and \"{}\" in an earlier one.",
                                          i + 1, field.name, column.name));
    }
    column.type = unified_type({null_of(column.type), field.value}, "RETURN", Scales::Keep);
    field.value = coerce(context, field.value, settled_type(column.type), CastContext::Assignment);
  }
}

std::vector<NamedType> ProcedureResult::columns() const {
  std::vector<NamedType> settled = columns_;
  for (NamedType& column : settled) column.type = settled_type(column.type);
  return settled;
}

}  // namespace tine::binder
