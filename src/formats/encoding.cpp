#include "formats/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::pair<std::string_view, std::string_view> kByteOrderMarks[] = {
    {kUtf8Mark, kUtf8},       {"\xFF\xFE\0\0"sv, "UTF-32LE"}, {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"}, {"\xFE\xFF", "UTF-16BE"},
};

bool is_open(iconv_t converter) { return reinterpret_cast<intptr_t>(converter) != -1; }
bool is_high_byte(char byte) { return (byte & 0x80) != 0; }

size_t line_at(std::string_view text, size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

/// Western text has an accented letter here and there; other scripts have whole words of high
/// bytes. Windows-1252 also leaves five bytes unassigned, and has no common letter at 0x80 to 0x9F
/// where Mac and DOS code pages keep theirs.
bool looks_western(std::string_view bytes) {
  size_t high = 0;
  size_t in_runs = 0;
  size_t misplaced = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    if (!is_high_byte(bytes[i])) continue;
    if ("\x81\x8D\x8F\x90\x9D"sv.find(bytes[i]) != bytes.npos) return false;
    ++high;
    in_runs += i >= 2 && is_high_byte(bytes[i - 1]) && is_high_byte(bytes[i - 2]);
    const bool within_word = i > 0 && i + 1 < bytes.size() && ascii::is_alpha(bytes[i - 1]) &&
                             ascii::is_lower(bytes[i + 1]);
    misplaced += within_word &&
                 "\x80\x82\x83\x84\x86\x87\x88\x89\x8A\x8E\x94\x9F"sv.find(bytes[i]) != bytes.npos;
  }
  return in_runs * 4 <= high && misplaced * 4 <= high;
}

/// A code page forms a valid sequence only by rare chance.
bool is_partly_utf8(std::string_view bytes) {
  size_t valid = 0;
  size_t invalid = 0;
  for (size_t at = 0; at != bytes.npos; bytes.remove_prefix(at + 1), ++invalid) {
    at = utf8::find_invalid(bytes);
    valid += std::ranges::count_if(bytes.substr(0, at), is_high_byte);
  }
  return valid * 8 > invalid;
}

std::string_view detect_encoding(std::string_view bytes) {
  for (const auto& [mark, encoding] : kByteOrderMarks) {
    if (bytes.starts_with(mark)) return encoding;
  }
  const size_t invalid = utf8::find_invalid(bytes);
  if (invalid == bytes.npos) return kUtf8;

  // UTF-16 without a mark shows in the zero halves of its ASCII characters.
  size_t zeros[2] = {};
  const std::string_view sample = bytes.substr(0, 4096);
  for (size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == 0;
  if (std::max(zeros[0], zeros[1]) * 8 > sample.size()) {
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
  }
  if (bytes.find('\0') != bytes.npos) {
    throw Error(sqlstate::kCharacterNotInRepertoire, "line {} has a NUL byte: this is not text",
                line_at(bytes, bytes.find('\0')));
  }
  if (is_partly_utf8(bytes) || !looks_western(bytes)) {
    throw Error(sqlstate::kCharacterNotInRepertoire,
                "line {} is not UTF-8, and the encoding cannot be told", line_at(bytes, invalid))
        .with_hint("Name it, as in --encoding windows-1251, or save the file as UTF-8.");
  }
  return "WINDOWS-1252";
}

}  // namespace

std::string find_encoding(std::string_view name) {
  std::string spelling = ascii::uppered(name);
  if (spelling == "UTF8" || spelling == "UNICODE" || spelling == "SQL_ASCII") spelling = kUtf8;
  if (spelling.starts_with("WIN") && ascii::is_digits(spelling.substr(3)))
    spelling.replace(0, 3, "CP");
  std::ranges::replace(spelling, '_', '-');
  if (spelling == "SHIFT-JIS") spelling = "SJIS";

  // A slash would pass options to iconv, such as the one that drops what it cannot convert.
  if (!spelling.empty() && spelling.find('/') == spelling.npos) {
    if (iconv_t converter = iconv_open("UTF-8", spelling.c_str()); is_open(converter)) {
      iconv_close(converter);
      return spelling;
    }
  }
  throw Error(sqlstate::kInvalidParameterValue, "\"{}\" is not a valid encoding name", name);
}

Transcoder::Transcoder(std::string_view from, std::string_view to)
    : from_(from), to_(to), converter_(iconv_open(to_.c_str(), from_.c_str())) {
  if (!is_open(converter_)) throw system_error(fmt::format("convert from {} to {}", from, to));
}

Transcoder::~Transcoder() { iconv_close(converter_); }

std::string_view Transcoder::convert(std::string_view piece, bool is_last) {
  pending_ += piece;
  char* in = pending_.data();
  size_t in_left = pending_.size();
  size_t size = 0;
  int problem = 0;
  do {
    output_.resize(size + in_left + 16);
    char* out = output_.data() + size;
    size_t out_left = output_.size() - size;
    problem = iconv(converter_, &in, &in_left, &out, &out_left) == SIZE_MAX ? errno : 0;
    size = output_.size() - out_left;
  } while (problem == E2BIG);

  if (problem == EILSEQ && from_ == kUtf8) {
    std::string_view rest(in, in_left);
    throw Error(SqlState("22P05"), "character \"{}\" has no equivalent in encoding \"{}\"",
                utf8::take_character(rest), to_);
  }
  if (problem == EILSEQ || (in_left > 0 && is_last)) {
    throw Error(sqlstate::kCharacterNotInRepertoire,
                "invalid byte sequence for encoding \"{}\": 0x{:02x}", from_,
                static_cast<uint8_t>(*in));
  }
  pending_.erase(0, pending_.size() - in_left);
  return {output_.data(), size};
}

DecodedText::DecodedText(std::string_view bytes, std::string_view encoding)
    : encoding_(encoding.empty() ? std::string(detect_encoding(bytes)) : find_encoding(encoding)),
      text_(bytes) {
  if (encoding_ != kUtf8) text_ = converted_ = Transcoder(encoding_, kUtf8).convert(bytes, true);
  while (text_.starts_with(kUtf8Mark)) text_.remove_prefix(kUtf8Mark.size());
  if (text_.ends_with('\x1A')) text_.remove_suffix(1);
  try {
    utf8::validate(text_);
  } catch (Error& error) {
    error.context = fmt::format("line {}", line_at(text_, utf8::find_invalid(text_)));
    throw;
  }
}

std::string decode_script(std::string_view bytes, std::string_view encoding) {
  const DecodedText decoded(bytes, encoding);
  std::string script;
  char previous = 0;
  for (const char c : decoded.text()) {
    if (c != '\n' || previous != '\r') script += c == '\r' ? '\n' : c;
    previous = c;
  }
  return script;
}

}  // namespace tine::formats
