// Any text, as a whole CREATE PROCEDURE or as the body of one, is bound or refused with an Error.

#include <cstddef>
#include <cstdint>
#include <string>

#include "tests/fuzz/sql_fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace binder = tine::binder;
  std::string source(reinterpret_cast<const char*>(data), size);
  if (!source.starts_with("create")) {
    source = "create procedure q(x int not null, table r(y int, z text)) {" + source + "\n}";
  }
  try {
    binder::testing::require_well_formed(
        binder::bind_procedure(source, binder::testing::fuzzed_schema().options()).statement);
  } catch (const tine::Error& error) {
    binder::testing::require_users_fault(error);
  }
  return 0;
}
