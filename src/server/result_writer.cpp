#include "server/result_writer.hpp"

#include <algorithm>

#include "server/backend.hpp"

namespace tine::server {
namespace {

/// The text forms of these types are names, which only the session can look up.
bool needs_session(const ColumnFormat& column) {
  const TypeId id = column.type.is_array() ? column.type.element().id : column.type.id;
  return id >= TypeId::RegClass && id <= TypeId::RegNamespace;
}

}  // namespace

void ResultWriter::begin_rows(std::span<const NamedType> columns) {
  set_format(columns, {});
  backend::row_description(wire_.out, columns, {});
}

void ResultWriter::set_format(std::span<const NamedType> columns,
                              const frontend::Formats& formats) {
  format_.append = backend::data_row;
  format_.columns.resize(columns.size());
  for (size_t i = 0; i < columns.size(); ++i)
    format_.columns[i] = {columns[i].type, formats[i] == frontend::Format::Binary};
}

void ResultWriter::add_row(Row row) {
  backend::data_row(wire_.out, format_.columns, row, session_.environment());
  flush_if_full();
}

const RowFormat* ResultWriter::row_format() {
  return std::ranges::any_of(format_.columns, needs_session) ? nullptr : &format_;
}

void ResultWriter::add_formatted(std::string_view bytes, size_t /*rows*/) {
  wire_.out.append(bytes);
  flush_if_full();
}

/// This is where a slow client holds its query back.
void ResultWriter::flush_if_full() {
  if (wire_.is_full()) session_.wait_for_client([&] { wire_.flush(&session_.interrupt()); });
}

void ResultWriter::complete(const execution::Completion& completion) {
  if (completion.command.empty()) {
    backend::signal(wire_.out, backend::Signal::EmptyQuery);
  } else {
    backend::MessageWriter(wire_.out, 'C').string(completion.tag());
  }
}

void ResultWriter::notice(execution::Severity severity, const Error& notice) {
  backend::report(wire_.out, severity == execution::Severity::Notice ? "NOTICE" : "WARNING",
                  notice);
}

void ResultWriter::begin_copy_in(bool binary, size_t columns) {
  backend::copy_response(wire_.out, 'G', binary, columns);
  copying_in_ = true;
}

std::string_view ResultWriter::read_copy_data() {
  while (copying_in_) {
    const frontend::Message message = *wire_.read();
    session_.interrupt().check();
    if (const auto* piece = std::get_if<frontend::CopyData>(&message)) {
      if (!piece->data.empty()) return piece->data;
    } else if (std::holds_alternative<frontend::CopyDone>(message)) {
      copying_in_ = false;
    } else if (const auto* failure = std::get_if<frontend::CopyFail>(&message)) {
      throw Error(sqlstate::kQueryCanceled, "COPY from stdin failed: {}", failure->reason);
    } else if (const auto* refused = std::get_if<frontend::Refused>(&message)) {
      throw Error(refused->error);
    } else if (!std::holds_alternative<frontend::Sync>(message) &&
               !std::holds_alternative<frontend::Flush>(message)) {
      // Those two come from drivers that send them after any statement.
      throw Error(sqlstate::kProtocolViolation, "unexpected message during COPY from stdin");
    }
  }
  return {};
}

void ResultWriter::begin_copy_out(bool binary, size_t columns) {
  backend::copy_response(wire_.out, 'H', binary, columns);
}

void ResultWriter::write_copy_data(std::string_view data) {
  backend::MessageWriter(wire_.out, 'd').bytes(data);
  flush_if_full();
}

void ResultWriter::end_copy_out() { backend::signal(wire_.out, backend::Signal::CopyDone); }

}  // namespace tine::server
