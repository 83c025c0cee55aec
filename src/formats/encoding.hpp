#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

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

/// The text of a file that a person saved, as UTF-8 with no byte-order or end-of-file mark.
class DecodedText {
 public:
  /// Without an `encoding` it recognises UTF-8, UTF-16 and UTF-32 and otherwise reads Windows-1252,
  /// unless the bytes look like another script. `bytes` must outlive the object.
  explicit DecodedText(std::string_view bytes, std::string_view encoding = {});
  DecodedText(const DecodedText&) = delete;
  DecodedText& operator=(const DecodedText&) = delete;

  std::string_view text() const { return text_; }
  const std::string& encoding() const { return encoding_; }

 private:
  std::string encoding_;
  std::string converted_;
  std::string_view text_;
};

/// DecodedText, with every line ending in "\n": for SQL scripts.
std::string decode_script(std::string_view bytes, std::string_view encoding = {});

}  // namespace tine::formats
