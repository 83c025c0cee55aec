// Any script is split, parsed and bound, or refused with an Error. A query is also stored as a
// view, and printed.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "parser/shape.hpp"
#include "tests/fuzz/sql_fuzzing.hpp"

namespace tine::binder::testing {
namespace {

/// New names for its columns make the printer edit the tree.
void print_as_view(std::string_view text, std::vector<NamedType> columns) {
  catalog::View view = fuzzed_schema().define_view(std::string(text));
  view.columns = std::move(columns);
  for (NamedType& column : view.columns) column.name += "_renamed";
  fuzzed_schema().print(view);
}

void bind_fuzzed(std::string_view text, bool lift_literals) {
  const parser::ParsedStatement parsed = parser::parse(text);
  if (parsed.node == nullptr || !is_bindable(*parsed.node)) return;
  BindOptions options = fuzzed_schema().options();
  options.lift_literals = lift_literals;
  const algebra::Statement statement = binder::bind(parsed, options);
  require_well_formed(statement);

  parser::Shape shape;
  shape.assign(text);
  std::string fixed;
  shape.fixed_literals(statement.lifted, fixed);
  Scratch scratch;
  for (const algebra::LiftedLiteral& literal : statement.lifted)
    shape.value_of(literal, scratch, {});
  if (statement.command == algebra::Statement::Command::Select)
    print_as_view(text, statement.result);
}

}  // namespace
}  // namespace tine::binder::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view script(reinterpret_cast<const char*>(data), size);
  for (const tine::parser::StatementText& statement :
       tine::parser::split_statements(script).statements) {
    try {
      tine::binder::testing::bind_fuzzed(statement.text, size % 2 == 0);
    } catch (const tine::Error& error) {
      tine::binder::testing::require_users_fault(error);
    }
  }
  return 0;
}
