#include "server/portal.hpp"

#include <algorithm>

#include "engine/prepared_statement.hpp"
#include "server/backend.hpp"
#include "types/binary_form.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::server {

void Portal::bind(engine::PreparedPtr statement, const frontend::Bind& message) {
  close();
  const execution::StatementSignature& wanted = engine::Session::signature(*statement);
  const size_t count = message.parameters.size();
  if (count != wanted.parameters.size() || !message.parameter_formats.fit(count)) {
    throw Error(sqlstate::kProtocolViolation,
                "bind message supplies {} parameters, but prepared statement \"{}\" requires {}",
                count, message.statement, wanted.parameters.size());
  }
  if (wanted.returns_rows && !message.result_formats.fit(wanted.columns.size())) {
    throw Error(sqlstate::kProtocolViolation,
                "bind message has {} result formats but query has {} columns",
                message.result_formats.codes.size(), wanted.columns.size());
  }
  for (size_t i = 0; i < count; ++i) {
    try {
      const std::optional<std::string_view>& bytes = message.parameters[i];
      parameters_.push_back(
          bytes ? decode_parameter(wanted.parameters[i], message.parameter_formats[i], *bytes)
                : Datum::null());
    } catch (Error& error) {
      error.context = fmt::format("parameter ${}", i + 1);
      throw;
    }
  }
  formats_ = message.result_formats;
  statement_ = std::move(statement);
}

Datum Portal::decode_parameter(Type type, frontend::Format format, std::string_view bytes) {
  // The value may point into its bytes, which must outlast the message.
  char* copy = parameter_memory_.allocate(bytes.size());
  std::ranges::copy(bytes, copy);
  bytes = {copy, bytes.size()};
  if (format == frontend::Format::Binary) return parse_binary(type, bytes, parameter_memory_);
  utf8::validate(bytes);
  return parse_text(type, bytes, parameter_memory_, session_.environment());
}

void Portal::close() {
  statement_.reset();
  clear_and_trim(parameters_);
  parameter_memory_.reset();
  waiting_.reset({});
  next_waiting_ = 0;
  has_run_ = false;
}

void Portal::describe() const {
  if (signature().returns_rows) {
    backend::row_description(wire_.out, signature().columns, formats_);
  } else {
    backend::signal(wire_.out, backend::Signal::NoData);
  }
}

void Portal::execute(uint32_t row_limit, engine::Autocommit autocommit) {
  const uint64_t limit = row_limit > 0 ? row_limit : UINT64_MAX;
  allowance_ = limit;
  if (!std::exchange(has_run_, true)) {
    session_.execute(*statement_, parameters_, *this, autocommit);
  } else if (signature().returns_rows) {
    for (; allowance_ > 0 && next_waiting_ < waiting_.size(); --allowance_)
      send_row(signature().columns, formats_, waiting_[next_waiting_++]);
  } else {
    throw Error(sqlstate::kObjectNotInPrerequisiteState, "the portal has already run");
  }

  if (next_waiting_ < waiting_.size()) {
    backend::signal(wire_.out, backend::Signal::PortalSuspended);
    return;
  }
  if (completion_.command == "SELECT" && signature().returns_rows)
    completion_.rows = static_cast<int64_t>(limit - allowance_);
  ResultWriter::complete(completion_);
}

void Portal::begin_rows(std::span<const NamedType> columns) {
  // FETCH and EXECUTE name things that may have been replaced since they were described.
  if (!std::ranges::equal(columns, signature().columns, {}, &NamedType::type, &NamedType::type))
    throw engine::changed_result_type();
  waiting_.reset(columns);
}

void Portal::add_row(Row row) {
  if (allowance_ == 0) return waiting_.add_row(row);
  --allowance_;
  send_row(signature().columns, formats_, row);
}

}  // namespace tine::server
