#include "binder/statement.hpp"

namespace tine::binder {

void set_result(Context& context, BoundQuery query) {
  algebra::Statement& statement = context.statement;
  materialize(context, query);
  for (const Field& field : query.fields)
    statement.result.push_back({field.name, field.value->type});
  statement.returns_rows =
      statement.command == algebra::Statement::Command::Select || !query.fields.empty();
  statement.query = {std::move(query.plan), columns_of(query.fields)};
}

algebra::Statement bind_with_parameters(std::string_view text, const BindOptions& options,
                                        FunctionRef<void(Context&)> bind_text) {
  Context context(options, text);
  bind_text(context);
  algebra::Statement statement = context.finish();
  if (!context.has_untyped_use) return statement;
  BindOptions typed = options;
  typed.parameter_types = statement.parameters;
  return bind_with_parameters(text, typed, bind_text);
}

}  // namespace tine::binder
