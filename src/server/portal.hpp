#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "engine/session.hpp"
#include "execution/row_buffer.hpp"
#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "server/frontend.hpp"
#include "server/result_writer.hpp"

namespace tine::server {

/// A prepared statement with its parameters. It runs to its end at the first Execute; rows beyond
/// that message's limit wait in memory for the next.
class Portal final : private ResultWriter {
 public:
  /// `upkeep` stands for what the portal holds in pieces too small to be charged.
  Portal(Wire& wire, engine::Session& session, MemoryCharge upkeep = {})
      : ResultWriter(wire, session), upkeep_(std::move(upkeep)) {}

  /// Starts afresh, so that the unnamed portal keeps its memory from statement to statement.
  void bind(engine::PreparedPtr statement, const frontend::Bind& message);
  void close();
  bool is_open() const { return statement_ != nullptr; }

  void describe() const;
  void execute(uint32_t row_limit, engine::Autocommit autocommit);

 private:
  void begin_rows(std::span<const NamedType> columns) override;
  void add_row(Row row) override;
  void complete(const execution::Completion& completion) override { completion_ = completion; }

  Datum decode_parameter(Type type, frontend::Format format, std::string_view bytes);
  const execution::StatementSignature& signature() const {
    return engine::Session::signature(*statement_);
  }

  MemoryCharge upkeep_;
  engine::PreparedPtr statement_;
  Scratch parameter_memory_;
  ChargedVector<Datum> parameters_;
  frontend::Formats formats_;

  bool has_run_ = false;
  uint64_t allowance_ = 0;  ///< Rows that the current Execute may still send.
  execution::RowBuffer waiting_;
  size_t next_waiting_ = 0;
  execution::Completion completion_;
};

}  // namespace tine::server
