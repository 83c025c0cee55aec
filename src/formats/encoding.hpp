#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

#include "formats/reader.hpp"
#include "memory/charged.hpp"

namespace tine::formats {

inline constexpr std::string_view kUtf8 = "UTF-8";

/// The C library's name for an encoding that may be spelled PostgreSQL's way ("WIN1252", "utf8").
/// Throws 22023 if there is no such encoding.
std::string find_encoding(std::string_view name);

/// Converts a stream of bytes between two encodings, as find_encoding() names them.
class Transcoder {
 public:
  Transcoder(std::string_view from, std::string_view to);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder();

  /// Valid until the next call. Unless it is the last, a piece may end within a character.
  std::string_view convert(std::string_view piece, bool is_last);

 private:
  std::string from_;
  std::string to_;
  iconv_t converter_;
  ChargedString pending_;
  ChargedString output_;
};

/// The bytes of `source`, converted to UTF-8.
ByteSource decoding_source(std::string_view encoding, ByteSource source);

}  // namespace tine::formats
