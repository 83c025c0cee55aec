#include "runtime/ordered_row_sender.hpp"

#include <cstring>
#include <utility>

#include "runtime/execution.hpp"

namespace tine::runtime {

void send_row(Worker& worker, const Datum* row, size_t width) {
  Execution& execution = *worker.execution;
  ++execution.rows;
  if (RowSink* sink = execution.context.sink) sink->add_row({row, width});
}

Datum copy_to(Scratch& strings, Type type, const Datum& value) {
  if (value.is_null || type.physical() != Physical::String || value.string.is_inline())
    return value;
  char* bytes = strings.allocate(value.string.size());
  std::memcpy(bytes, value.string.data(), value.string.size());
  return Datum::of_string({bytes, value.string.size()});
}

OrderedRowSender::OrderedRowSender(Worker& worker, const Type* types, size_t width)
    : execution_(*worker.execution), width_(width), current_(execution_.worker_count()) {
  if (RowSink* sink = execution_.context.sink) sink_.emplace(*sink, std::span(types, width));
}

void OrderedRowSender::add(Worker& worker, uint32_t morsel, const Datum* row) {
  if (current_.size() == 1) return send_row(worker, row, width_);
  Piece& piece = current_[worker.index];
  ++piece.rows;
  if (!sink_) return;
  const RowFormat& format = sink_->format();
  format.append(piece.bytes, format.columns, {row, width_}, *execution_.context.environment);
  if (piece.bytes.size() < kPieceBytes) return;
  // Taking the lock even out of turn holds this worker back while the client is slow.
  const std::lock_guard lock(mutex_);
  hand_in(piece, morsel);
}

void OrderedRowSender::finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source) {
  const std::lock_guard lock(mutex_);
  if (Piece& piece = current_[worker.index]; piece.rows > 0) hand_in(piece, morsel);
  waiting_[morsel].is_finished = true;
  send_what_is_due();
  if (turn_ == source.morsel_count()) turn_ = 0;  // For the next pipeline.
}

/// No earlier piece of the morsel in turn is waiting: they all left when its turn came.
void OrderedRowSender::hand_in(Piece& piece, uint32_t morsel) {
  if (morsel == turn_) {
    send(piece);
    piece.rows = 0;
    clear_and_trim(piece.bytes);
    return;
  }
  if (const size_t bytes = piece.bytes.capacity(); bytes < kUnchargedBytes)
    piece.while_waiting = MemoryCharge(bytes, 0);
  waiting_[morsel].pieces.push_back(std::exchange(piece, {}));
}

void OrderedRowSender::send_what_is_due() {
  for (auto due = waiting_.find(turn_); due != waiting_.end(); due = waiting_.find(++turn_)) {
    for (const Piece& piece : std::exchange(due->second.pieces, {})) send(piece);
    if (!due->second.is_finished) return;
    waiting_.erase(due);
  }
}

void OrderedRowSender::send(const Piece& piece) {
  execution_.rows += static_cast<int64_t>(piece.rows);
  if (sink_) sink_->add(piece.bytes, piece.rows);
}

}  // namespace tine::runtime
