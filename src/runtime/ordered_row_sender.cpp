#include "runtime/ordered_row_sender.hpp"

#include <cstring>

#include "runtime/execution.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kRowsPerSend = 1024;
constexpr size_t kStringBytesPerSend = size_t{1} << 20;

bool is_long_string(Type type, const Datum& value) {
  return !value.is_null && type.physical() == Physical::String && !value.string.is_inline();
}

}  // namespace

void send_row(Worker& worker, const Datum* row, size_t width) {
  Execution& execution = *worker.execution;
  ++execution.rows;
  if (RowSink* sink = execution.context.sink) sink->add_row({row, width});
}

Datum copy_to(Scratch& strings, Type type, const Datum& value) {
  if (!is_long_string(type, value)) return value;
  char* bytes = strings.allocate(value.string.size());
  std::memcpy(bytes, value.string.data(), value.string.size());
  return Datum::of_string({bytes, value.string.size()});
}

OrderedRowSender::OrderedRowSender(Worker& worker, const Type* types, size_t width)
    : types_(types, width), current_(worker.execution->worker_count()) {}

void OrderedRowSender::add(Worker& worker, uint32_t morsel, const Datum* row) {
  std::unique_ptr<Rows>& rows = current_[worker.index];
  if (!rows) rows = std::make_unique<Rows>();
  for (size_t i = 0; i < types_.size(); ++i) {
    rows->values.push_back(copy_to(rows->strings, types_[i], row[i]));
    if (is_long_string(types_[i], row[i])) rows->new_string_bytes += row[i].string.size();
  }
  if (++rows->count % kRowsPerSend != 0 && rows->new_string_bytes < kStringBytesPerSend) return;
  rows->new_string_bytes = 0;
  // Taking the lock even out of turn holds this worker back while the client is slow.
  const std::lock_guard lock(mutex_);
  if (morsel == turn_) send(worker, *rows);
}

void OrderedRowSender::finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source) {
  const std::lock_guard lock(mutex_);
  std::unique_ptr<Rows>& rows = current_[worker.index];
  if (rows && morsel != turn_) {
    const size_t bytes = rows->values.capacity() * sizeof(Datum);
    if (bytes <= kUnchargedBytes) rows->while_waiting = MemoryCharge(bytes, 0);
  }
  waiting_.emplace(morsel, std::move(rows));
  while (const auto node = waiting_.extract(turn_)) {
    if (node.mapped()) send(worker, *node.mapped());
    ++turn_;
  }
  if (turn_ == source.morsel_count()) turn_ = 0;
}

void OrderedRowSender::send(Worker& worker, Rows& rows) const {
  for (size_t i = 0; i < rows.count; ++i) {
    send_row(worker, rows.values.data() + i * types_.size(), types_.size());
  }
  rows.values.clear();
  rows.count = 0;
  rows.strings.reset();
}

}  // namespace tine::runtime
