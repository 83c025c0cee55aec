#include "bench/ch/load.hpp"

#include "bench/ch/generator.hpp"
#include "bench/common/embedded.hpp"
#include "engine/session.hpp"

namespace tine::bench::ch {

void load(engine::Database& database, Scale scale, Progress& progress, std::string_view layout) {
  engine::Session session(database);
  session.set("tine.default_layout", layout);
  try {
    session.query(embedded_text("ch/schema.sql"));
  } catch (Error& error) {
    if (error.state == sqlstate::kDuplicateTable)
      error.hint = "The benchmark loads its own data: give it a new data directory.";
    throw;
  }
  const Generator generator(scale);
  for (const std::string_view table : Generator::tables()) {
    progress.show(fmt::format("Loading {}", table));
    session.append(table, [&](RowSink& sink) {
      generator.generate(table, [&](Row row, std::span<const Type>) { sink.add_row(row); });
    });
  }
  for (const EmbeddedFile& procedure : embedded_files("ch/procedures/"))
    session.query(procedure.text);
}

}  // namespace tine::bench::ch
