// Reads the input as COPY data or as a file to import, as its first byte says.

#include <cstdint>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "formats/import/csv_import.hpp"
#include "formats/reader.hpp"

namespace tine::formats {
namespace {

void read_all_rows(const Options& options, std::span<const NamedType> columns, ByteSource source) {
  const Environment environment;
  const auto reader = make_reader(options, columns, environment, std::move(source));
  while (reader->next()) {
  }
}

void read_input(uint8_t mode, std::string_view input) {
  const std::vector<NamedType> columns = {
      {"a", TypeId::Text}, {"b", Type::decimal(6, 2)}, {"c", TypeId::Date}};
  if (mode % 2 == 0) {
    CsvImport import(input, {.verbatim = (mode & 2) != 0},
                     std::span(columns).first((mode & 4) != 0 ? 3 : 0));
    return read_all_rows({}, import.columns(), [&] { return import.read(); });
  }
  Options options =
      (mode & 2) != 0 ? Options::csv() : Options{(mode & 4) != 0 ? Format::Binary : Format::Text};
  if ((mode & 8) != 0) options.escape = '\\';
  if ((mode & 16) != 0) options.header = Header::Match;
  read_all_rows(options, columns, [&] { return std::exchange(input, {}); });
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
