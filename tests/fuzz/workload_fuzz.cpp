// Reads the input as the list of `tine ch --mix` and of a workload's mix.txt, and as that of
// `--queries`.

#include <cstdint>
#include <cstdlib>

#include "bench/driver/mix.hpp"
#include "bench/driver/query_choice.hpp"

namespace tine::bench::driver {
namespace {

void read_mix(std::string_view list) {
  Mix mix;
  for (const char* name : {"a", "b", "long_name"}) mix.add({name});
  mix.set_weights(list);
  Random random{list.size()};
  if (mix.kinds().at(mix.draw(random)).weight == 0) std::abort();
}

void read_queries(std::string_view list) {
  const std::vector<SqlFile> queries = {{"q1"}, {"2"}, {"a-b"}};
  const size_t count = choose_queries(queries, list).size();
  if (count == 0 || count > queries.size()) std::abort();
}

}  // namespace
}  // namespace tine::bench::driver

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const auto read : {tine::bench::driver::read_mix, tine::bench::driver::read_queries}) {
    try {
      read({reinterpret_cast<const char*>(data), size});
    } catch (const tine::Error&) {
      continue;
    }
  }
  return 0;
}
