#include "runtime/ordered_row_sender.hpp"

#include <chrono>
#include <cstring>
#include <utility>

#include "memory/accounting.hpp"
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
  std::unique_lock lock(mutex_);
  hand_in(piece, morsel);
  wait_if_too_far_ahead(morsel, std::move(lock));
}

void OrderedRowSender::finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source) {
  std::unique_lock lock(mutex_);
  if (Piece& piece = current_[worker.index]; piece.rows > 0) hand_in(piece, morsel);
  waiting_[morsel].is_finished = true;
  send_what_is_due();
  if (turn_ == source.morsel_count()) turn_ = 0;  // For the next pipeline.
  turn_has_moved_.notify_all();
  wait_if_too_far_ahead(morsel, std::move(lock));
}

/// No earlier piece of the morsel in turn is waiting: they all left when its turn came. After a
/// failure nothing is kept, since its turn may never come.
void OrderedRowSender::hand_in(Piece& piece, uint32_t morsel) {
  if (morsel == turn_ || execution_.is_failing()) {
    send(piece);
    piece.rows = 0;
    clear_and_trim(piece.bytes);
    return;
  }
  if (const size_t bytes = piece.bytes.capacity(); bytes < kUnchargedBytes)
    piece.while_waiting = MemoryCharge(bytes, 0);
  waiting_bytes_ += piece.bytes.capacity();
  waiting_[morsel].pieces.push_back(std::exchange(piece, {}));
}

void OrderedRowSender::send_what_is_due() {
  for (auto due = waiting_.find(turn_); due != waiting_.end(); due = waiting_.find(++turn_)) {
    for (const Piece& piece : std::exchange(due->second.pieces, {})) {
      waiting_bytes_ -= piece.bytes.capacity();
      send(piece);
    }
    if (!due->second.is_finished) return;
    waiting_.erase(due);
  }
}

/// Workers prefer the morsels of their NUMA node, so the one in turn may not have been taken yet.
/// Nobody waits for it then, since all might.
bool OrderedRowSender::is_too_far_ahead(uint32_t morsel) const {
  constexpr size_t kWaitingShareOfLimit = 16;
  if (morsel <= turn_ || waiting_bytes_ <= memory_limit() / kWaitingShareOfLimit) return false;
  for (uint32_t index = 0; index < current_.size(); ++index) {
    if (execution_.worker(index).morsel == turn_) return true;
  }
  return false;
}

void OrderedRowSender::wait_if_too_far_ahead(uint32_t morsel, std::unique_lock<std::mutex> lock) {
  if (!is_too_far_ahead(morsel)) return;
  execution_.context.dispatcher->wait_without_core([&] {
    // A worker that fails announces that to nobody.
    while (is_too_far_ahead(morsel)) turn_has_moved_.wait_for(lock, std::chrono::milliseconds(5));
    lock.unlock();
  });
}

void OrderedRowSender::send(const Piece& piece) {
  if (execution_.is_failing()) return;
  execution_.rows += static_cast<int64_t>(piece.rows);
  if (sink_) sink_->add(piece.bytes, piece.rows);
}

}  // namespace tine::runtime
