#include "snapshot/query.hpp"

#include <tuple>
#include <utility>

#include "base/scope_exit.hpp"
#include "functions/regex_cache.hpp"
#include "runtime/execution.hpp"
#include "runtime/ordered_row_sender.hpp"
#include "runtime/packed_rows.hpp"
#include "runtime/parallel_dispatcher.hpp"
#include "runtime/program.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::snapshot {
namespace {

/// Begins a request. The format's columns and the parameters follow.
struct RequestHeader {
  runtime::ProgramHandle program;
  mvcc::ReadView view;
  Environment environment;
  runtime::Seat* seat = nullptr;
  RowFormat::Append append_row = nullptr;
};

/// Ends each piece of an answer. Formatted rows come first, and in the last piece the outcome.
struct PieceTrailer {
  uint64_t rows = 0;
  uint64_t row_bytes = 0;
};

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

/// The child's sink, which gathers rows into pieces.
class RowSender final : public RowSink {
 public:
  RowSender(TaskContext& context, RowFormat format, const Environment& environment)
      : context_(context), format_(std::move(format)), environment_(environment) {}

  void add_row(Row row) override {
    format_.append(piece_, format_.columns, row, environment_);
    note_rows(1);
  }

  const RowFormat* row_format() override { return &format_; }

  void add_formatted(std::string_view bytes, size_t rows) override {
    // With room for the trailer, so that a very long row is not copied once more.
    piece_.reserve(piece_.size() + bytes.size() + sizeof trailer_);
    piece_.append(bytes);
    note_rows(rows);
  }

  void finish(int64_t rows, const runtime::Execution& execution) {
    ChargedByteWriter writer(piece_);
    writer.put(rows);
    put_list(writer, execution.counters());
    put_list(writer, execution.times());
    put_list(writer, execution.morsels());
    flush();
  }

 private:
  void note_rows(size_t rows) {
    trailer_ = {trailer_.rows + rows, piece_.size()};
    if (piece_.size() >= runtime::kPieceBytes) flush();
  }

  void flush() {
    ChargedByteWriter(piece_).put(std::exchange(trailer_, {}));
    context_.send(piece_, Delivery::IfItFits);
    piece_.clear();
  }

  TaskContext& context_;
  const RowFormat format_;
  const Environment& environment_;
  ChargedString piece_;
  PieceTrailer trailer_;
};

ChargedString encode_request(const Query& query, const RowFormat& format, runtime::Seat* seat) {
  RequestHeader header{query.program.handle(), query.view, query.environment, seat, format.append};
  header.environment.session = nullptr;
  ChargedString request;
  ChargedByteWriter out(request);
  out.put(header);
  put_list<ColumnFormat>(out, format.columns);
  put_list(out, query.parameter_types);
  for (size_t i = 0; i < query.parameter_types.size(); ++i)
    runtime::pack_value(request, query.parameter_types[i], query.parameters[i]);
  return request;
}

void query_task(TaskContext& context) {
  ByteReader& in = context.arguments;
  const auto [program, view, environment, seat, append_row] = in.get<RequestHeader>();
  RowSender sender(context, {append_row, get_list<ColumnFormat>(in)}, environment);
  std::vector<Datum> parameters;
  for (const Physical type : get_list<Physical>(in))
    parameters.push_back(runtime::unpack_value(in, type));

  const ScopeExit trim(trim_regex_cache);
  runtime::ParallelDispatcher dispatcher(context.crew, *seat, context.interrupt);
  runtime::Execution execution;
  execution.context = {.view = &view,
                       .parameters = parameters.data(),
                       .environment = &environment,
                       .interrupt = &context.interrupt,
                       .sink = &sender,
                       .dispatcher = &dispatcher};
  const runtime::Outcome outcome = execution.run(program);
  sender.finish(outcome.rows, execution);
}

void read_piece(std::string_view piece, runtime::FormattedSink& sink, QueryOutcome& outcome) {
  const std::string_view body = piece.substr(0, piece.size() - sizeof(PieceTrailer));
  const auto trailer = ByteReader(piece.substr(body.size())).get<PieceTrailer>();
  ByteReader in(body);
  if (trailer.rows > 0) sink.add(in.get_bytes(trailer.row_bytes), trailer.rows);
  if (in.at_end()) return;
  outcome = {in.get<int64_t>(),
             {get_list<uint64_t>(in), get_list<uint64_t>(in), get_list<runtime::NodeMorsels>(in)}};
}

}  // namespace

QueryOutcome run_query(Snapshot& snapshot, const Query& query, runtime::Scheduler::Ticket& ticket,
                       const Interrupt& interrupt, RowSink& sink) {
  runtime::Seat* const seat = ticket.sit_down();
  if (!seat) throw Unavailable({sqlstate::kInsufficientResources, "too many queries at once"});
  const ScopeExit stand_up([&] { ticket.stand_up(); });

  QueryOutcome outcome;
  runtime::FormattedSink formatted(sink, query.result_types);
  const auto on_data = [&](std::string_view piece) {
    ticket.with_client([&] { read_piece(piece, formatted, outcome); });
    ticket.tick();
  };
  const auto on_waiting = [&] {
    query.program.optimize_busy_functions();
    ticket.tick();
  };
  const auto on_start = [&](Interrupt& polled) { ticket.nudge_through(polled); };
  query.program.note_run();
  const ChargedString request = encode_request(query, formatted.format(), seat);
  // The request is copied twice on its way to the task, under an overdraft. Charging that much for
  // a moment fails here instead if the limit has no room for it.
  std::ignore = MemoryCharge(2 * request.size());
  snapshot.run(query_task, request, interrupt, {on_data, on_waiting, on_start});
  query.program.optimize_busy_functions();

  const runtime::Claim claim = ticket.claim();
  outcome.counters.waited_for_memory = claim.waited_for_memory;
  outcome.counters.waited_for_cores = claim.waited_for_cores;
  return outcome;
}

}  // namespace tine::snapshot
