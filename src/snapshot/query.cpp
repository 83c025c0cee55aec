#include "snapshot/query.hpp"

#include <tuple>

#include "base/scope_exit.hpp"
#include "functions/regex_cache.hpp"
#include "runtime/execution.hpp"
#include "runtime/program.hpp"
#include "snapshot/encoding.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::snapshot {
namespace {

/// Marks each item of an answer.
enum class Item : uint8_t { Row, Outcome };

constexpr size_t kPieceBytes = size_t{64} << 10;

template <class T>
void put_list(ChargedByteWriter& out, std::span<const T> items) {
  out.put(static_cast<uint32_t>(items.size()));
  for (const T& item : items) out.put(item);
}

template <class T>
std::vector<T> get_list(ByteReader& in) {
  std::vector<T> items(in.get<uint32_t>());
  for (T& item : items) item = in.get<T>();
  return items;
}

class RowSender final : public RowSink {
 public:
  RowSender(TaskContext& context, std::vector<Physical> types)
      : context_(context), types_(std::move(types)) {}

  void add_row(Row row) override {
    ChargedByteWriter writer(piece_);
    writer.put(Item::Row);
    put_row(writer, types_, row);
    if (piece_.size() >= kPieceBytes) flush();
  }

  void finish(int64_t rows, const runtime::Execution& execution) {
    ChargedByteWriter writer(piece_);
    writer.put(Item::Outcome);
    writer.put(rows);
    put_list(writer, execution.counters());
    put_list(writer, execution.times());
    flush();
  }

 private:
  void flush() {
    context_.send(piece_, Delivery::IfItFits);
    piece_.clear();
  }

  TaskContext& context_;
  const std::vector<Physical> types_;
  ChargedString piece_;
};

ChargedString encode_request(const Query& query) {
  Environment environment = query.environment;
  environment.session = nullptr;
  ChargedString request;
  ChargedByteWriter out(request);
  out.put(query.program.handle());
  out.put(query.view);
  out.put(environment);
  put_list(out, query.parameter_types);
  put_row(out, query.parameter_types, query.parameters);
  put_list(out, query.result_types);
  return request;
}

void query_task(TaskContext& context) {
  ByteReader& in = context.arguments;
  const auto program = in.get<runtime::ProgramHandle>();
  const auto view = in.get<mvcc::ReadView>();
  const auto environment = in.get<Environment>();
  const auto parameter_types = get_list<Physical>(in);
  std::vector<Datum> parameters(parameter_types.size());
  get_row(in, parameter_types, parameters.data());
  RowSender sender(context, get_list<Physical>(in));

  const ScopeExit trim(trim_regex_cache);
  runtime::Execution execution;
  execution.context = {.view = &view,
                       .parameters = parameters.data(),
                       .environment = &environment,
                       .interrupt = &context.interrupt,
                       .sink = &sender,
                       .dispatcher = &context.dispatcher};
  const runtime::Outcome outcome = execution.run(program);
  sender.finish(outcome.rows, execution);
}

}  // namespace

QueryOutcome run_query(Snapshot& snapshot, const Query& query, const Interrupt& interrupt,
                       RowSink& sink) {
  QueryOutcome outcome;
  std::vector<Datum> row(query.result_types.size());
  const auto receive = [&](std::string_view piece) {
    for (ByteReader in(piece); !in.at_end();) {
      if (in.get<Item>() == Item::Row) {
        get_row(in, query.result_types, row.data());
        sink.add_row(row);
      } else {
        outcome.rows = in.get<int64_t>();
        outcome.counters = {get_list<uint64_t>(in), get_list<uint64_t>(in)};
      }
    }
  };
  const auto optimize = [&] { query.program.request_optimization(); };
  query.program.note_run();
  const ChargedString request = encode_request(query);
  // The request is copied twice on its way to the task, under an overdraft. Charging that much for
  // a moment fails here instead if the limit has no room for it.
  std::ignore = MemoryCharge(2 * request.size());
  snapshot.run(query_task, request, interrupt, {receive, optimize});
  return outcome;
}

}  // namespace tine::snapshot
