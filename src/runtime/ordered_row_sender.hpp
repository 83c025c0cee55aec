#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "runtime/pipeline.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::runtime {

/// Hands one row to the execution's sink, and counts it.
void send_row(Worker& worker, const Datum* row, size_t width);

/// Passes the rows of parallel pipelines to the sink, one thread at a time and in the order of
/// their morsels, so that a table reads in the same order however many workers scan it.
class OrderedRowSender : public OperatorState {
 public:
  OrderedRowSender(Worker& worker, const Type* types, size_t width);

  void add(Worker& worker, uint32_t morsel, const Datum* row);
  void finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source);

 private:
  struct alignas(64) Rows {
    ChargedVector<Datum> values;
    size_t count = 0;
    size_t new_string_bytes = 0;  ///< Since the last try to send.
    Scratch strings;
    MemoryCharge while_waiting;  ///< Any number may wait, so even small ones count.
  };

  void send(Worker& worker, Rows& rows) const;

  std::span<const Type> types_;
  std::vector<std::unique_ptr<Rows>> current_;  ///< By worker.
  std::mutex mutex_;
  uint32_t turn_ = 0;  ///< The morsel whose rows come next.
  std::map<uint32_t, std::unique_ptr<Rows>> waiting_;
};

/// `value`, with the bytes of a long string copied to `strings`.
Datum copy_to(Scratch& strings, Type type, const Datum& value);

}  // namespace tine::runtime
