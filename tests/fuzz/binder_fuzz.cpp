// Any script is split, parsed and bound, or refused with an Error.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "sql/shape.hpp"
#include "tests/fuzz/sql_fuzzing.hpp"

namespace tine::sql::testing {
namespace {

void bind_fuzzed(std::string_view text, bool lift_literals) {
  const ParsedStatement parsed = parse(text);
  if (parsed.node == nullptr || !is_bindable(*parsed.node)) return;
  BindOptions options = fuzzed_schema().options();
  options.lift_literals = lift_literals;
  const algebra::Statement statement = sql::bind(parsed, options);
  require_well_formed(statement);

  Shape shape;
  shape.assign(text);
  std::string fixed;
  shape.fixed_literals(statement.lifted, fixed);
  Scratch scratch;
  for (const algebra::LiftedLiteral& literal : statement.lifted)
    shape.value_of(literal, scratch, {});
}

}  // namespace
}  // namespace tine::sql::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view script(reinterpret_cast<const char*>(data), size);
  for (const tine::sql::StatementText& statement : tine::sql::split_statements(script).statements) {
    try {
      tine::sql::testing::bind_fuzzed(statement.text, size % 2 == 0);
    } catch (const tine::Error& error) {
      tine::sql::testing::require_users_fault(error);
    }
  }
  return 0;
}
