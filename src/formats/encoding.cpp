#include "formats/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <utility>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

bool is_open(iconv_t converter) { return reinterpret_cast<intptr_t>(converter) != -1; }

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

ByteSource decoding_source(std::string_view encoding, ByteSource source) {
  return [transcoder = std::make_shared<Transcoder>(encoding, kUtf8), source = std::move(source)] {
    while (true) {
      const std::string_view piece = source();
      const std::string_view text = transcoder->convert(piece, piece.empty());
      if (!text.empty() || piece.empty()) return text;
    }
  };
}

}  // namespace tine::formats
