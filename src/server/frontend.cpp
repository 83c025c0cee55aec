#include "server/frontend.hpp"

#include "base/error.hpp"

namespace tine::server::frontend {
namespace {

constexpr uint32_t kMajorVersion = 3;
// Requests pose as versions that will never exist.
constexpr uint32_t kCancelCode = 1234 << 16 | 5678;
constexpr uint32_t kTlsCode = 1234 << 16 | 5679;
constexpr uint32_t kGssCode = 1234 << 16 | 5680;

Error malformed(std::string_view problem) {
  return {sqlstate::kProtocolViolation, "invalid message format: {}", problem};
}

class FieldReader {
 public:
  explicit FieldReader(std::string_view body) : rest_(body) {}

  std::string_view bytes(size_t count) {
    if (count > rest_.size()) throw malformed("it ends too soon");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  uint16_t u16() { return static_cast<uint16_t>(number(2)); }
  uint32_t u32() { return number(4); }

  std::string_view string() {
    const size_t length = rest_.find('\0');
    if (length == std::string_view::npos) throw malformed("a string has no end");
    return bytes(length + 1).substr(0, length);
  }

  /// Bytes after their count, which is -1 for NULL.
  std::optional<std::string_view> value() {
    const uint32_t length = u32();
    if (length == UINT32_MAX) return std::nullopt;
    return bytes(length);
  }

  Formats formats() {
    Formats formats;
    for (uint16_t left = u16(); left > 0; --left) {
      const uint16_t code = u16();
      if (code > 1) throw malformed("a format code is neither 0 nor 1");
      formats.codes.push_back(static_cast<Format>(code));
    }
    return formats;
  }

  Target target() {
    const char letter = bytes(1)[0];
    if (letter != 'S' && letter != 'P') throw malformed("the target is neither S nor P");
    return letter == 'S' ? Target::Statement : Target::Portal;
  }

  /// Passes `message` on if all was read.
  template <class T>
  T finish(T message) const {
    if (!rest_.empty()) throw malformed("it goes on past its end");
    return message;
  }

 private:
  uint32_t number(size_t width) {
    uint32_t result = 0;
    for (const char byte : bytes(width)) result = result << 8 | static_cast<uint8_t>(byte);
    return result;
  }

  std::string_view rest_;
};

Parse read_parse(FieldReader& in) {
  Parse parse{in.string(), in.string()};
  for (uint16_t left = in.u16(); left > 0; --left) parse.parameter_oids.push_back(in.u32());
  return parse;
}

Bind read_bind(FieldReader& in) {
  Bind bind{in.string(), in.string(), in.formats()};
  for (uint16_t left = in.u16(); left > 0; --left) bind.parameters.push_back(in.value());
  bind.result_formats = in.formats();
  return bind;
}

Execute read_execute(FieldReader& in) {
  Execute execute{in.string(), in.u32()};
  if (execute.row_limit > INT32_MAX) execute.row_limit = 0;
  return execute;
}

Error unknown_type(char type) {
  return {sqlstate::kProtocolViolation, "invalid frontend message type {}",
          static_cast<uint8_t>(type)};
}

}  // namespace

size_t size_limit(char type) {
  if (std::string_view("QPBFd").find(type) != std::string_view::npos) return kMaxMessageBytes;
  if (std::string_view("DECSHXcf").find(type) != std::string_view::npos)
    return kMaxSmallMessageBytes;
  throw unknown_type(type);
}

Message decode(char type, std::string_view body) {
  FieldReader in(body);
  switch (type) {
    case 'Q': return in.finish(Query{in.string()});
    case 'P': return in.finish(read_parse(in));
    case 'B': return in.finish(read_bind(in));
    case 'D': return in.finish(Describe{in.target(), in.string()});
    case 'E': return in.finish(read_execute(in));
    case 'C': return in.finish(Close{in.target(), in.string()});
    case 'S': return in.finish(Sync{});
    case 'H': return in.finish(Flush{});
    case 'X': return Terminate{};
    case 'F': return FunctionCall{};
    case 'd': return CopyData{body};
    case 'c': return in.finish(CopyDone{});
    case 'f': return in.finish(CopyFail{in.string()});
    default: throw unknown_type(type);
  }
}

Greeting decode_greeting(std::string_view body) {
  FieldReader in(body);
  const uint32_t code = in.u32();
  if (code == kCancelCode) return in.finish(CancelRequest{in.u32(), in.u32()});
  if (code == kTlsCode) return in.finish(TlsRequest{});
  if (code == kGssCode) return in.finish(GssRequest{});
  if (code >> 16 != kMajorVersion) {
    throw Error(sqlstate::kFeatureNotSupported,
                "unsupported frontend protocol {}.{}: server supports 3.0", code >> 16,
                code & 0xFFFF);
  }
  Startup startup{static_cast<uint16_t>(code)};
  for (std::string_view name = in.string(); !name.empty(); name = in.string())
    startup.parameters.emplace_back(name, in.string());
  return in.finish(std::move(startup));
}

SaslInitialResponse decode_sasl_initial_response(std::string_view body) {
  FieldReader in(body);
  return in.finish(SaslInitialResponse{in.string(), in.value().value_or("")});
}

}  // namespace tine::server::frontend
