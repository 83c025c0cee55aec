#include <unordered_map>
#include <utility>

#include "bench/experiments/experiment.hpp"
#include "bench/experiments/order_lines.hpp"
#include "engine/database.hpp"

namespace tine::bench {
namespace {

/// The paper's reference-counted dictionary, which Tine's writers never have to visit.
class EagerDictionary {
 public:
  int64_t encode(std::string_view name) {
    const auto next_code = static_cast<int32_t>(entries_.size());
    Entry& entry = entries_.try_emplace(name, Entry{next_code, 0}).first->second;
    ++entry.references;
    return entry.code;
  }

 private:
  struct Entry {
    int32_t code;
    uint32_t references;
  };

  std::unordered_map<std::string_view, Entry> entries_;
};

}  // namespace

void run_instant_compression(Laboratory& laboratory) {
  const size_t orders = laboratory.scaled(200'000);
  for (const auto& [bits, published] : {std::pair{15, "1.52"}, std::pair{18, "2.00"}}) {
    laboratory.progress.show(fmt::format("Inserting with 2^{} distinct names", bits));
    // Drawn beforehand, so that only inserting is timed.
    const Names names(size_t{1} << bits, 24, 0);
    std::vector<std::string_view> drawn(orders * kLinesPerOrder);
    Random random{1};
    for (std::string_view& name : drawn) name = names.draw(random);

    const auto insert = [&](std::string_view type, FunctionRef<Datum(std::string_view)> store) {
      return median_milliseconds(3, [&] {
        engine::Database database(laboratory.without_observer());
        engine::Session session(database);
        create_order_lines(session, "order_line", type);
        size_t next = 0;
        fill_order_lines(session, "order_line", orders,
                         [&](Random&) { return store(drawn[next++]); });
      });
    };
    const double lazy =
        insert("text", [](std::string_view name) { return Datum::of_string(name); });
    EagerDictionary dictionary;
    const double instant = insert(
        "integer", [&](std::string_view name) { return Datum::of_int(dictionary.encode(name)); });

    laboratory.results.push_back({fmt::format("2^{} names: lazy", bits), lazy, "ms"});
    laboratory.results.push_back({fmt::format("2^{} names: instant", bits), instant, "ms"});
    laboratory.results.push_back({fmt::format("2^{} names: instant against lazy", bits),
                                  instant / lazy, "times", published});
  }
}

}  // namespace tine::bench
