#pragma once

#include <cstdint>

#include "engine/session.hpp"
#include "execution/result_handler.hpp"
#include "server/wire.hpp"
#include "types/row_format.hpp"

namespace tine::server {

/// Sends statements' results as the simple query protocol has them, and carries COPY both ways.
class ResultWriter : public execution::ResultHandler {
 public:
  ResultWriter(Wire& wire, engine::Session& session) : wire_(wire), session_(session) {}

  void begin_rows(std::span<const NamedType> columns) override;
  void add_row(Row row) override;
  const RowFormat* row_format() override;
  void add_formatted(std::string_view bytes, size_t rows) override;
  void complete(const execution::Completion& completion) override;
  void notice(execution::Severity severity, const Error& notice) override;

  void begin_copy_in(bool binary, size_t columns) override;
  std::string_view read_copy_data() override;
  void begin_copy_out(bool binary, size_t columns) override;
  void write_copy_data(std::string_view data) override;
  void end_copy_out() override;

 protected:
  void set_format(std::span<const NamedType> columns, const frontend::Formats& formats);

  Wire& wire_;
  engine::Session& session_;

 private:
  void flush_if_full();

  RowFormat format_;
  bool copying_in_ = false;
};

}  // namespace tine::server
