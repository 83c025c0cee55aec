#include "bench/ch/workload.hpp"

#include "bench/ch/load.hpp"
#include "bench/ch/terminal.hpp"
#include "bench/common/embedded.hpp"
#include "bench/driver/report.hpp"

namespace tine::bench::ch {
namespace {

std::vector<driver::SqlFile> embedded_sql(std::string_view folder) {
  std::vector<driver::SqlFile> files;
  for (const EmbeddedFile& file : embedded_files(folder))
    files.push_back({std::string(file.stem()), std::string(file.path), std::string(file.text)});
  return files;
}

}  // namespace

Workload::Workload(Scale scale) : scale_(scale) {
  title = "CH-benCHmark";
  size = driver::counted(scale.warehouses, "warehouse");
  mix = standard_mix();
  queries = embedded_sql("ch/queries/");
  conditions = embedded_sql("ch/consistency/");
  growths = {{"orders", kNewOrder}, {"history", kPayment}};
}

void Workload::load(engine::Database& database, Progress& progress, std::string_view layout) const {
  ch::load(database, scale_, progress, layout);
}

std::unique_ptr<driver::Terminal> Workload::terminal(engine::Session& session, unsigned number,
                                                     unsigned count) const {
  return std::make_unique<Terminal>(session, scale_, number, count, mix);
}

}  // namespace tine::bench::ch
