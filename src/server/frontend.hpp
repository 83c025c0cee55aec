#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/error.hpp"

// The messages that clients send in protocol 3. Decoding touches nothing but its input, throws
// 08P01 for a malformed message, and returns views into that input.

namespace tine::server::frontend {

/// Of one message, its length word included.
inline constexpr size_t kMaxMessageBytes = size_t{256} << 20;
/// The same before the client has authenticated, and for messages that carry no data.
inline constexpr size_t kMaxSmallMessageBytes = 10'000;

enum class Format : uint8_t { Text, Binary };
enum class Target : uint8_t { Statement, Portal };

/// None for all text, one for all alike, or one for each value.
struct Formats {
  Format operator[](size_t index) const {
    return codes.empty() ? Format::Text : codes[codes.size() == 1 ? 0 : index];
  }
  bool fit(size_t count) const { return codes.size() <= 1 || codes.size() == count; }

  std::vector<Format> codes;
};

struct Query {
  std::string_view text;
};
struct Parse {
  std::string_view name;
  std::string_view text;
  std::vector<uint32_t> parameter_oids;
};
struct Bind {
  std::string_view portal;
  std::string_view statement;
  Formats parameter_formats;
  std::vector<std::optional<std::string_view>> parameters;
  Formats result_formats;
};
struct Describe {
  Target target;
  std::string_view name;
};
struct Execute {
  std::string_view portal;
  uint32_t row_limit;  ///< 0 for none.
};
struct Close {
  Target target;
  std::string_view name;
};
struct Sync {};
struct Flush {};
struct Terminate {};
struct FunctionCall {};
struct CopyData {
  std::string_view data;
};
struct CopyDone {};
struct CopyFail {
  std::string_view reason;
};
/// Stands for a message that did not fit into memory, and was skipped.
struct Refused {
  char type;
  Error error;
};

using Message = std::variant<Query, Parse, Bind, Describe, Execute, Close, Sync, Flush, Terminate,
                             FunctionCall, CopyData, CopyDone, CopyFail, Refused>;

/// The most bytes that a message of this type may have. Throws for an unknown type.
size_t size_limit(char type);
/// `body` is what follows the type and the length.
Message decode(char type, std::string_view body);

struct Startup {
  uint16_t minor_version;
  std::vector<std::pair<std::string_view, std::string_view>> parameters;
};
struct TlsRequest {};
struct GssRequest {};
struct CancelRequest {
  uint32_t session;
  uint32_t secret;
};

/// The first message, which has no type byte. Another major version of the protocol is 0A000.
using Greeting = std::variant<Startup, TlsRequest, GssRequest, CancelRequest>;
Greeting decode_greeting(std::string_view body);

struct SaslInitialResponse {
  std::string_view mechanism;
  std::string_view data;
};
SaslInitialResponse decode_sasl_initial_response(std::string_view body);

}  // namespace tine::server::frontend
