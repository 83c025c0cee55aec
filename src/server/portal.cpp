#include "server/portal.hpp"

#include <algorithm>

#include "types/binary_form.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::server {

void Portal::bind(engine::PreparedPtr prepared, const frontend::Bind& message,
                  const Environment& environment) {
  close();
  const execution::StatementSignature& wanted = engine::Session::signature(*prepared);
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
      values_.push_back(bytes ? decode_parameter(wanted.parameters[i], message.parameter_formats[i],
                                                 *bytes, environment)
                              : Datum::null());
    } catch (Error& error) {
      error.context = fmt::format("parameter ${}", i + 1);
      throw;
    }
  }
  formats_ = message.result_formats;
  parameters = values_;
  statement = std::move(prepared);
}

Datum Portal::decode_parameter(Type type, frontend::Format format, std::string_view bytes,
                               const Environment& environment) {
  // The value may point into its bytes, which must outlast the message.
  char* copy = parameter_memory_.allocate(bytes.size());
  std::ranges::copy(bytes, copy);
  bytes = {copy, bytes.size()};
  if (format == frontend::Format::Binary) return parse_binary(type, bytes, parameter_memory_);
  utf8::validate(bytes);
  return parse_text(type, bytes, parameter_memory_, environment);
}

void Portal::close() {
  statement.reset();
  clear_and_trim(values_);
  parameter_memory_.reset();
  forget_result();
}

const frontend::Formats& Portal::formats_of(const engine::Cursor& cursor) {
  static constinit const frontend::Formats kText;
  return cursor.statement ? static_cast<const Portal&>(cursor).formats_ : kText;
}

}  // namespace tine::server
