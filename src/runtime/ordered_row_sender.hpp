#pragma once

#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "runtime/packed_rows.hpp"
#include "runtime/pipeline.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::runtime {

/// Formatted rows travel in pieces of about this size, which fit a socket's buffer several times.
inline constexpr size_t kPieceBytes = size_t{48} << 10;

/// Hands one row to the execution's sink, and counts it.
void send_row(Worker& worker, const Datum* row, size_t width);

/// Has each worker of a parallel pipeline format its own rows, and passes the bytes to the sink in
/// the order of their morsels. So a result is the same however many workers produce it.
class OrderedRowSender : public OperatorState {
 public:
  OrderedRowSender(Worker& worker, const Type* types, size_t width);

  void add(Worker& worker, uint32_t morsel, const Datum* row);
  void finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source);

 private:
  struct alignas(64) Piece {
    ChargedString bytes;
    size_t rows = 0;
    MemoryCharge while_waiting;  ///< Any number may wait, so even small ones count.
  };

  struct WaitingMorsel {
    std::vector<Piece> pieces;
    bool is_finished = false;
  };

  void hand_in(Piece& piece, uint32_t morsel);
  void send_what_is_due();
  void send(const Piece& piece);
  bool is_too_far_ahead(uint32_t morsel) const;
  void wait_if_too_far_ahead(uint32_t morsel, std::unique_lock<std::mutex> lock);

  Execution& execution_;
  const size_t width_;
  std::optional<FormattedSink> sink_;  ///< Empty if the rows are only counted.
  std::vector<Piece> current_;         ///< By worker.
  std::mutex mutex_;
  std::condition_variable turn_has_moved_;
  uint32_t turn_ = 0;  ///< The morsel whose rows come next.
  std::map<uint32_t, WaitingMorsel> waiting_;
  size_t waiting_bytes_ = 0;
};

/// `value`, with the bytes of a long string copied to `strings`.
Datum copy_to(Scratch& strings, Type type, const Datum& value);

}  // namespace tine::runtime
