#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "formats/options.hpp"
#include "memory/charged.hpp"
#include "memory/scratch.hpp"

namespace tine::formats {

/// All lines of an input end as its first one does.
enum class LineEnd : uint8_t { Unknown, Lf, CrLf, Cr };

/// How the first record of `bytes` ends; Unknown if more bytes are needed to tell.
LineEnd detect_line_end(const Options& options, std::string_view bytes, bool is_all);

/// The size of the whole records at the front of `bytes`, which starts with a record.
size_t whole_records_size(const Options& options, LineEnd line_end, std::string_view bytes);

struct RecordField {
  std::string_view text;  ///< Without quotes and escapes.
  bool is_null = false;   ///< It was written as the null string.
};

/// Splits whole records of COPY's text or CSV format into fields.
class RecordScanner {
 public:
  /// Fields point into `bytes` or `scratch`.
  RecordScanner(const Options& options, LineEnd line_end, std::string_view bytes, Scratch& scratch);

  /// False at the end of the bytes or at the end-of-data marker. Throws 22P04.
  bool next();

  std::span<const RecordField> fields() const { return fields_; }
  /// As written, without its line end.
  std::string_view record() const { return {record_, record_end_}; }
  /// The line on which the record ends, from 1.
  uint64_t line() const { return line_; }
  bool saw_end_marker() const { return saw_end_marker_; }

 private:
  void skip_plain() {
    while (next_ != end_ && !is_special_[static_cast<uint8_t>(*next_)]) ++next_;
  }
  bool at_end_marker() const;
  RecordField read_quoted(const char* start);
  RecordField read_escaped(const char* start);
  void read_escape();
  std::string_view keep_unescaped();
  void read_line_end();

  const Options& options_;
  LineEnd line_end_;
  Scratch& scratch_;
  char opener_;  ///< What ends the plain part of a field: a quote or a backslash.
  std::array<bool, 256> is_special_{};
  const char* next_;
  const char* end_;
  const char* record_;
  const char* record_end_;
  uint64_t line_ = 0;
  bool saw_end_marker_ = false;
  ChargedVector<RecordField> fields_;
  ChargedString unescaped_;
};

}  // namespace tine::formats
