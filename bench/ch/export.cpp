#include <filesystem>

#include "base/error.hpp"
#include "bench/ch/generator.hpp"
#include "bench/ch/load.hpp"
#include "bench/common/embedded.hpp"
#include "formats/file.hpp"
#include "types/text_form.hpp"

namespace tine::bench::ch {
namespace {

formats::OutputFile create_with_folders(const std::filesystem::path& path) {
  std::error_code failure;
  std::filesystem::create_directories(path.parent_path(), failure);
  if (failure) {
    throw Error(sqlstate::kIoError, "could not create directory \"{}\": {}",
                path.parent_path().string(), failure.message());
  }
  return formats::OutputFile(path);
}

/// No generated value is empty or holds a comma or a quote, so none needs quoting.
void export_table(const Generator& generator, std::string_view table, formats::OutputFile file) {
  const Environment environment;
  ChargedString line;
  generator.generate(table, [&](Row row, std::span<const Type> types) {
    for (size_t i = 0; i < row.size(); ++i) {
      if (!row[i].is_null) append_text(line, types[i], row[i], environment);
      line += i + 1 < row.size() ? ',' : '\n';
    }
    file.write(line);
    line.clear();
  });
  file.close();
}

}  // namespace

void export_files(const std::string& directory, Scale scale, Progress& progress) {
  const std::filesystem::path root(directory);
  constexpr std::string_view kFolder = "ch/";
  for (const EmbeddedFile& file : embedded_files(kFolder)) {
    if (!file.path.ends_with(".sql")) continue;
    formats::OutputFile copy = create_with_folders(root / file.path.substr(kFolder.size()));
    copy.write(file.text);
    copy.close();
  }
  const Generator generator(scale);
  for (const std::string_view table : Generator::tables()) {
    progress.show(fmt::format("Writing {}.csv", table));
    export_table(generator, table, create_with_folders(root / fmt::format("{}.csv", table)));
  }
}

}  // namespace tine::bench::ch
