#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "execution/result_handler.hpp"
#include "execution/row_buffer.hpp"

namespace tine::engine {

class SessionState;

/// A declared cursor. Its query has run to the end, so it scrolls both ways and pins no versions.
struct Cursor final : execution::ResultHandler {
  void begin_rows(std::span<const NamedType> described) override {
    columns.assign(described.begin(), described.end());
    rows.reset(columns);
  }
  void add_row(Row row) override { rows.add_row(row); }

  std::vector<NamedType> columns;
  execution::RowBuffer rows;
  int64_t position =
      0;  ///< Rows count from 1; 0 is before the first, and one more is past the last.
  bool scrolls = true;
  bool held = false;  ///< Outlives the commit of its transaction.
  uint64_t transaction = 0;
};

namespace commands {

Cursor& find_cursor(SessionState& session, std::string_view name);
void close_ended_cursors(SessionState& session);

}  // namespace commands
}  // namespace tine::engine
