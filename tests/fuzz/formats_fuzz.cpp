// Reads the input as COPY data.

#include <cstdint>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "formats/reader.hpp"

namespace tine::formats {
namespace {

/// `mode` chooses the format and its options.
void read_input(uint8_t mode, std::string_view input) {
  const std::vector<NamedType> columns = {
      {"a", TypeId::Text}, {"b", Type::decimal(6, 2)}, {"c", TypeId::Date}};
  Options options =
      (mode & 2) != 0 ? Options::csv() : Options{(mode & 4) != 0 ? Format::Binary : Format::Text};
  if ((mode & 8) != 0) options.escape = '\\';
  if ((mode & 16) != 0) options.header = Header::Match;
  const Environment environment;
  const auto reader =
      make_reader(options, columns, environment, [&] { return std::exchange(input, {}); });
  while (reader->next()) {
  }
}

}  // namespace
}  // namespace tine::formats

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    if (size > 0)
      tine::formats::read_input(data[0], {reinterpret_cast<const char*>(data + 1), size - 1});
  } catch (const tine::Error&) {
    return 0;
  }
  return 0;
}
