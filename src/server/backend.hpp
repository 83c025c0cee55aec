#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "base/error.hpp"
#include "memory/charged.hpp"
#include "server/frontend.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/row_format.hpp"
#include "types/type.hpp"

// The messages that the server sends, appended to a connection's output.

namespace tine::server::backend {

/// One message. It is complete when this goes out of scope, or taken back if an exception is the
/// reason: the output never holds half a message.
class MessageWriter {
 public:
  MessageWriter(ChargedString& out, char type);
  MessageWriter(const MessageWriter&) = delete;
  MessageWriter& operator=(const MessageWriter&) = delete;
  ~MessageWriter();

  MessageWriter& byte(char value);
  MessageWriter& u16(size_t value);
  MessageWriter& u32(size_t value);
  MessageWriter& bytes(std::string_view value);
  /// With a terminating zero.
  MessageWriter& string(std::string_view value);

 private:
  ChargedString& out_;
  const size_t start_;
  const int exceptions_;
};

/// The types of the messages that have no body.
enum class Signal : char {
  ParseComplete = '1',
  BindComplete = '2',
  CloseComplete = '3',
  CopyDone = 'c',
  EmptyQuery = 'I',
  NoData = 'n',
  PortalSuspended = 's',
};

enum class AuthenticationStep : uint8_t { Ok = 0, Sasl = 10, SaslContinue = 11, SaslFinal = 12 };

void signal(ChargedString& out, Signal signal);
void authentication(ChargedString& out, AuthenticationStep step, std::string_view data = {});
void parameter_description(ChargedString& out, std::span<const Type> types);
void row_description(ChargedString& out, std::span<const NamedType> columns,
                     const frontend::Formats& formats);
/// A RowFormat::Append.
void data_row(ChargedString& out, std::span<const ColumnFormat> columns, Row row,
              const Environment& environment);
/// `type` is 'G' for COPY in, and 'H' for out.
void copy_response(ChargedString& out, char type, bool binary, size_t columns);

/// `severity` is ERROR, FATAL, WARNING or NOTICE. The error's position counts from `statement`.
void report(ChargedString& out, std::string_view severity, const Error& error,
            std::string_view statement = {});

}  // namespace tine::server::backend
