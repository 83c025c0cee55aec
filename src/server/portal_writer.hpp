#pragma once

#include <cstdint>

#include "engine/cursor.hpp"
#include "server/result_writer.hpp"

namespace tine::server {

/// Answers one Execute message. The first runs the portal's statement to its end; rows beyond the
/// message's limit wait in the cursor for the next.
class PortalWriter final : private ResultWriter {
 public:
  /// A `row_limit` of 0 means none.
  PortalWriter(Wire& wire, engine::Session& session, engine::Cursor& cursor, uint32_t row_limit);

  void execute(engine::Autocommit autocommit);

 private:
  void begin_rows(std::span<const NamedType> columns) override { cursor_.begin_rows(columns); }
  void add_row(Row row) override;
  const RowFormat* row_format() override;
  void add_formatted(std::string_view bytes, size_t rows) override;
  void complete(const execution::Completion& completion) override { cursor_.complete(completion); }
  void send(Row row);

  engine::Cursor& cursor_;
  const int64_t limit_;
  int64_t sent_ = 0;
};

}  // namespace tine::server
