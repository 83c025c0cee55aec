#include "formats/saved/saved_text.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "formats/encoding.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr char kEndOfFileMark = '\x1A';
constexpr std::pair<std::string_view, std::string_view> kByteOrderMarks[] = {
    {kUtf8Mark, kUtf8},       {"\xFF\xFE\0\0"sv, "UTF-32LE"}, {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"}, {"\xFE\xFF", "UTF-16BE"},
};

bool is_high_byte(char byte) { return (byte & 0x80) != 0; }

/// Gives pieces that end with whole characters, if the bytes are UTF-8. The last character of the
/// input comes in the last piece.
class CharacterPieces {
 public:
  explicit CharacterPieces(ByteSource source) : source_(std::move(source)) {}

  std::string_view read() {
    constexpr size_t kLongestCharacter = 4;
    buffer_.erase(0, given_);
    while (!at_end_ && buffer_.size() <= 2 * kLongestCharacter) {
      const std::string_view piece = source_();
      at_end_ = piece.empty();
      buffer_ += piece;
    }
    given_ = buffer_.size();
    for (size_t i = 0; !at_end_ && i < kLongestCharacter; ++i) {
      if (!utf8::is_continuation(buffer_[--given_])) break;
    }
    return std::string_view(buffer_).substr(0, given_);
  }
  bool gave_last() const { return at_end_; }

 private:
  ByteSource source_;
  std::string buffer_;
  size_t given_ = 0;
  bool at_end_ = false;
};

/// Counts what tells UTF-8 from Windows-1252, and that from the code pages of other scripts.
class ByteSurvey {
 public:
  explicit ByteSurvey(ByteSource source) {
    CharacterPieces pieces(std::move(source));
    for (std::string_view piece = pieces.read(); !piece.empty(); piece = pieces.read()) {
      check_utf8(piece);
      if (std::ranges::any_of(piece, is_high_byte)) count_high_bytes(piece);
      lines_ += std::ranges::count(piece, '\n');
    }
  }

  std::string_view encoding() const {
    if (invalid_ == 0) return kUtf8;
    // A code page forms a valid sequence only by rare chance.
    const bool is_partly_utf8 = (high_ - invalid_) * 8 > invalid_;
    if (!is_partly_utf8 && looks_western()) return "WINDOWS-1252";
    throw Error(sqlstate::kCharacterNotInRepertoire,
                "line {} is not UTF-8, and the encoding cannot be told", first_invalid_line_)
        .with_hint("Name it, as in --encoding windows-1251, or save the file as UTF-8.");
  }

 private:
  void check_utf8(std::string_view piece) {
    const auto line_at = [&](size_t at) {
      return lines_ + std::ranges::count(piece.substr(0, at), '\n');
    };
    for (size_t at = 0, size; (size = utf8::find_invalid(piece.substr(at))) != piece.npos; ++at) {
      at += size;
      if (piece[at] == 0) {
        throw Error(sqlstate::kCharacterNotInRepertoire, "line {} has a NUL byte: this is not text",
                    line_at(at));
      }
      if (invalid_++ == 0) first_invalid_line_ = line_at(at);
    }
  }

  void count_high_bytes(std::string_view bytes) {
    for (size_t i = 0; i < bytes.size(); ++i) {
      if (!is_high_byte(bytes[i])) continue;
      ++high_;
      unassigned_ += "\x81\x8D\x8F\x90\x9D"sv.find(bytes[i]) != bytes.npos;
      in_runs_ += i >= 2 && is_high_byte(bytes[i - 1]) && is_high_byte(bytes[i - 2]);
      const bool within_word = i > 0 && i + 1 < bytes.size() && ascii::is_alpha(bytes[i - 1]) &&
                               ascii::is_lower(bytes[i + 1]);
      misplaced_ += within_word && "\x80\x82\x83\x84\x86\x87\x88\x89\x8A\x8E\x94\x9F"sv.find(
                                       bytes[i]) != bytes.npos;
    }
  }

  /// Western text has an accented letter here and there; other scripts have whole words of high
  /// bytes. Windows-1252 also leaves five bytes unassigned, and has no common letter at 0x80 to
  /// 0x9F where Mac and DOS code pages keep theirs.
  bool looks_western() const {
    return unassigned_ == 0 && in_runs_ * 4 <= high_ && misplaced_ * 4 <= high_;
  }

  uint64_t lines_ = 1;
  uint64_t first_invalid_line_ = 0;
  uint64_t invalid_ = 0;
  uint64_t high_ = 0;
  uint64_t unassigned_ = 0;
  uint64_t in_runs_ = 0;
  uint64_t misplaced_ = 0;
};

std::string_view detect_encoding(const SavedFile& file) {
  const std::string head = read_head(file.open(), 4096);
  for (const auto& [mark, encoding] : kByteOrderMarks) {
    if (head.starts_with(mark)) return encoding;
  }
  // UTF-16 without a mark shows in the zero halves of its ASCII characters.
  size_t zeros[2] = {};
  for (size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0;
  if (std::max(zeros[0], zeros[1]) * 8 > head.size())
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
  return ByteSurvey(file.open()).encoding();
}

}  // namespace

SavedText::SavedText(SavedFile file, std::string_view encoding)
    : file_(std::move(file)),
      encoding_(encoding.empty() ? std::string(detect_encoding(file_)) : find_encoding(encoding)) {
  validate();
}

ByteSource SavedText::open() const {
  ByteSource bytes = encoding_ == kUtf8 ? file_.open() : decoding_source(encoding_, file_.open());
  return [pieces = CharacterPieces(std::move(bytes)), at_start = true]() mutable {
    std::string_view text;
    do {
      text = pieces.read();
      while (at_start && text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());
    } while (text.empty() && !pieces.gave_last());
    at_start = false;
    if (pieces.gave_last() && text.ends_with(kEndOfFileMark)) text.remove_suffix(1);
    return text;
  };
}

void SavedText::validate() {
  const ByteSource source = open();
  uint64_t line = 1;
  for (std::string_view text = source(); !text.empty(); text = source()) {
    const size_t invalid = utf8::find_invalid(text);
    line += std::ranges::count(text.substr(0, invalid), '\n');
    has_backslash_ |= text.find('\\') != text.npos;
    try {
      if (invalid != text.npos) utf8::validate(text);
    } catch (Error& error) {
      error.context = fmt::format("line {}", line);
      throw;
    }
  }
}

}  // namespace tine::formats
