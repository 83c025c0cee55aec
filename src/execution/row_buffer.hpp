#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::execution {

/// Rows that cannot be sent yet: those of a statement that may be retried, or of a cursor.
class RowBuffer final : public RowSink {
 public:
  /// Empties it, for rows of these columns.
  void reset(std::span<const NamedType> columns);
  void add_row(Row row) override;

  /// Throws 53200 unless there is room now to encode its longest row for a client.
  void require_room_to_send() const;

  size_t size() const { return rows_.size(); }
  Row operator[](size_t index) const { return {rows_[index], width_}; }

 private:
  size_t width_ = 0;
  size_t longest_row_ = 0;  ///< In bytes of long strings.
  std::vector<uint32_t> string_columns_;
  ChargedVector<const Datum*> rows_;
  Scratch memory_;
};

}  // namespace tine::execution
