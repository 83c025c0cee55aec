#include "runtime/procedures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <string>

#include "base/error.hpp"

namespace tine::runtime {
namespace {

/// Frames differ in size by orders of magnitude, so both the calls and their bytes are limited.
void check_call_depth(Execution& execution) {
  constexpr uint32_t kMostNestedCalls = 200;
  constexpr uintptr_t kMostStackBytes = uintptr_t{2} << 20;
  const auto here = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  if (execution.call_depth == 0) execution.outermost_call = here;
  if (execution.call_depth < kMostNestedCalls && execution.outermost_call - here < kMostStackBytes)
    return;
  throw Error(sqlstate::kStatementTooComplex, "procedure calls are nested too deeply")
      .with_detail(fmt::format("The limit is {} calls and {} MiB of stack.", kMostNestedCalls,
                               kMostStackBytes >> 20));
}

}  // namespace

void DatumRows::grow(Scratch& memory) {
  constexpr int64_t kFirstCapacity = 16;
  capacity = std::max(2 * capacity, kFirstCapacity);
  Datum* larger = memory.allocate_array<Datum>(capacity * width).data();
  std::copy_n(datums, count * width, larger);
  datums = larger;
}

bool call_procedure(Worker& worker, uint32_t procedure, const Arguments& arguments,
                    bool forwards_result) {
  Execution& execution = *worker.execution;
  check_call_depth(execution);
  execution.context.interrupt->check();
  Program& program = execution.context.host->procedure(procedure);
  program.note_run();

  RowSink* const sink = execution.context.sink;
  const int64_t rows = execution.rows;
  const OperatorState* states = worker.states.top();
  const Scratch::Mark variables = execution.variables.mark();
  IterationMark memory;
  memory.set(worker);
  if (!forwards_result) execution.context.sink = nullptr;
  ++execution.call_depth;

  const Status status = program.handle().entry->call(&worker, &arguments);

  --execution.call_depth;
  execution.context.sink = sink;
  if (!forwards_result) execution.rows = rows;
  worker.states.unwind_to(states);
  memory.rewind(worker);
  execution.variables.rewind(variables);
  throw_if_failed(status);
  return status == Status::RolledBack;
}

const char* StringBuffer::assign(Execution& execution, int64_t head, const char* bytes) {
  const int64_t size = static_cast<uint32_t>(head);
  if (size > capacity) {
    capacity = std::max(size, 2 * capacity);
    data = execution.variables.allocate(capacity);
  }
  std::memmove(data, bytes, size);
  return data;
}

void raise_exception(const Datum& message) {
  throw Error(sqlstate::kRaiseException, "{}", message.is_null ? "<NULL>" : message.string.view());
}

void add_line_to_error(const char* procedure, const int32_t& line) {
  constexpr size_t kLongestContext = 2000;
  std::string& context = pending_error().context;
  if (context.size() > kLongestContext) return;
  if (!context.empty()) context += '\n';
  context += fmt::format("procedure {}", procedure);
  if (line > 0) context += fmt::format(", line {}", line);
}

}  // namespace tine::runtime
