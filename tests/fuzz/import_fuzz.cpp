// Imports the input, in whatever format it seems to have, with the options that its first byte
// chooses. Seed the corpus with small files of each format, each after such a byte.

#include <cstdint>
#include <vector>

#include "base/error.hpp"
#include "formats/import/file_import.hpp"
#include "formats/saved/script_lines.hpp"

namespace tine::formats {
namespace {

ImportOptions options_for(uint8_t mode) {
  ImportOptions options{.keep_rows = (mode & 2) != 0, .verbatim = (mode & 4) != 0};
  if ((mode & 8) != 0) options.escape = static_cast<Escape>(mode >> 4 & 3);
  if ((mode & 64) != 0) options.header_rows = options.skip_last_rows = 2;
  return options;
}

void import_file(uint8_t mode, const SavedFile& file) {
  std::vector<NamedType> table;
  if ((mode & 1) != 0)
    table = {{"a", TypeId::Text}, {"b", Type::decimal(6, 2)}, {"c", TypeId::Date}};
  const ImportOptions options = options_for(mode);
  const auto import = open_import(file, "", options, table);
  if (table.empty()) merge_columns(table, import->columns());
  import->start(table);
  const Environment environment;
  const auto reader =
      make_reader({}, import->columns(), environment, [&] { return import->read(); });
  while (reader->next()) {
  }
  import->source_line(2);
}

void read_input(uint8_t mode, std::string_view input) {
  const SavedFile file({input.size(), [input](uint64_t offset, std::span<char> out) {
                          input.copy(out.data(), out.size(), offset);
                        }});
  if (mode != UINT8_MAX) return import_file(mode, file);
  ScriptLines script{SavedText(file)};
  for (std::string line; script.read(line);) {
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
