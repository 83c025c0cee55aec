#include "formats/import/json/json_records.hpp"

#include <algorithm>
#include <boost/json/basic_parser_impl.hpp>
#include <boost/json/src.hpp>
#include <deque>
#include <utility>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/forms/json_text.hpp"

namespace tine::formats {
namespace {

using JsonStatus = boost::json::error_code;
using JsonText = boost::json::string_view;

Error json_error(uint64_t line, std::string_view problem) {
  return Error(sqlstate::kBadCopyFileFormat, "{}", problem)
      .with_context(fmt::format("line {}", line));
}

/// Receives the parser's events, and puts records together. The names are Boost's.
class RecordBuilder {
 public:
  static constexpr size_t max_object_size = SIZE_MAX;
  static constexpr size_t max_array_size = SIZE_MAX;
  static constexpr size_t max_key_size = String::kMaxSize;
  static constexpr size_t max_string_size = String::kMaxSize;

  bool on_document_begin(JsonStatus& /*status*/) { return true; }
  bool on_document_end(JsonStatus& /*status*/) { return true; }
  bool on_comment_part(JsonText /*text*/, JsonStatus& /*status*/) { return true; }
  bool on_comment(JsonText /*text*/, JsonStatus& /*status*/) { return true; }

  bool on_object_begin(JsonStatus& /*status*/) {
    if (depth_ == 0) record_.line = line;
    return open('{');
  }
  bool on_object_end(size_t /*size*/, JsonStatus& /*status*/) { return close('}'); }
  bool on_array_begin(JsonStatus& /*status*/) {
    if (depth_ > 0) return open('[');
    if (std::exchange(is_in_array_, true)) throw no_object();
    return true;
  }
  bool on_array_end(size_t /*size*/, JsonStatus& /*status*/) {
    if (depth_ > 0) return close(']');
    is_in_array_ = false;
    return true;
  }

  bool on_key_part(JsonText text, size_t /*size*/, JsonStatus& /*status*/) {
    return add_part(text);
  }
  bool on_key(JsonText text, size_t /*size*/, JsonStatus& /*status*/) {
    add_part(text);
    if (depth_ == 1) {
      record_.members.push_back({std::exchange(token_, {})});
    } else {
      append_json_string(begin_element(), std::exchange(token_, {}));
      member().text += ':';
    }
    return true;
  }

  bool on_string_part(JsonText text, size_t /*size*/, JsonStatus& /*status*/) {
    return add_part(text);
  }
  bool on_string(JsonText text, size_t /*size*/, JsonStatus& /*status*/) {
    return add_scalar(JsonKind::String, text);
  }
  // Numbers are taken as text, which keeps all their digits.
  bool on_number_part(JsonText text, JsonStatus& /*status*/) { return add_part(text); }
  bool on_int64(int64_t /*value*/, JsonText text, JsonStatus& /*status*/) {
    return add_scalar(JsonKind::Number, text);
  }
  bool on_uint64(uint64_t /*value*/, JsonText text, JsonStatus& /*status*/) {
    return add_scalar(JsonKind::Number, text);
  }
  bool on_double(double /*value*/, JsonText text, JsonStatus& /*status*/) {
    return add_scalar(JsonKind::Number, text);
  }
  bool on_bool(bool value, JsonStatus& /*status*/) {
    return add_scalar(JsonKind::Boolean, value ? "true" : "false");
  }
  bool on_null(JsonStatus& /*status*/) { return add_scalar(JsonKind::Null, "null"); }

  uint64_t line = 1;
  std::deque<JsonRecord> finished;

 private:
  Error no_object() const {
    return json_error(line, "a row is not a JSON object")
        .with_hint("Write rows as objects, one on each line or all in one array.");
  }

  JsonMember& member() { return record_.members.back(); }

  /// The text of the nested value, ready for one more element or key.
  ChargedString& begin_element() {
    ChargedString& text = member().text;
    if (!text.empty() && text.back() != '[' && text.back() != '{' && text.back() != ':')
      text += ',';
    return text;
  }

  bool open(char bracket) {
    if (depth_++ == 0) return true;
    member().kind = JsonKind::Nested;
    begin_element() += bracket;
    return true;
  }

  bool close(char bracket) {
    if (--depth_ == 0) {
      finished.push_back(std::exchange(record_, {}));
    } else {
      member().text += bracket;
    }
    return true;
  }

  bool add_part(JsonText text) {
    token_.append(text.data(), text.size());
    return true;
  }

  bool add_scalar(JsonKind kind, JsonText last_part) {
    if (depth_ == 0) throw no_object();
    add_part(last_part);
    if (depth_ == 1) {
      member().kind = kind;
      member().text = token_;
    } else if (kind == JsonKind::String) {
      append_json_string(begin_element(), token_);
    } else {
      begin_element() += token_;
    }
    token_.clear();
    return true;
  }

  JsonRecord record_;
  ChargedString token_;
  size_t depth_ = 0;  ///< Within the record, which counts as one.
  bool is_in_array_ = false;
};

/// Comments stay off: after a malformed one, Boost 1.81 reads outside its input.
boost::json::parse_options lenient_options() {
  boost::json::parse_options options;
  options.max_depth = 500;
  options.allow_trailing_commas = true;
  return options;
}

}  // namespace

/// Boost's parser takes one document. This finds where each begins, and feeds it line by line, so
/// that the line is known at each event.
class JsonRecords::Parser {
 public:
  explicit Parser(ByteSource text) : source_(std::move(text)) {}

  const JsonRecord* next() {
    std::deque<JsonRecord>& finished = parser_.handler().finished;
    if (!finished.empty()) finished.pop_front();
    while (finished.empty() && has_more()) is_in_document_ ? feed_line() : skip_to_document();
    if (!finished.empty()) return &finished.front();
    if (is_in_document_) throw json_error(line(), "the JSON is cut short");
    return nullptr;
  }

 private:
  uint64_t& line() { return parser_.handler().line; }

  bool has_more() {
    if (rest_.empty() && !at_end_) at_end_ = (rest_ = source_()).empty();
    return !at_end_;
  }

  /// Past blanks, commas, comment lines and the fences of a Markdown block.
  void skip_to_document() {
    const char c = rest_[0];
    if (std::exchange(is_after_slash_, false) && c != '/')
      throw json_error(line(), "invalid JSON: a comment between rows must begin with //");
    if (c == '\n' || c == '\r') {
      is_in_ignored_line_ = false;
    } else if (!is_in_ignored_line_ && (c == '`' || c == '/')) {
      is_in_ignored_line_ = true;
      is_after_slash_ = c == '/';
    } else if (!is_in_ignored_line_ && !ascii::is_space(c) && c != ',') {
      parser_.reset();
      is_in_document_ = true;
      return;
    }
    consume(1);
  }

  void feed_line() {
    constexpr size_t kLongestPiece = 4096;
    std::string_view piece = rest_.substr(0, kLongestPiece);
    piece = piece.substr(0, std::min(piece.find('\n'), piece.size() - 1) + 1);
    JsonStatus status;
    const size_t used = parser_.write_some(/*more=*/true, piece.data(), piece.size(), status);
    if (status) {
      throw json_error(
          line(), fmt::format("invalid JSON near {}: {}",
                              quote_for_error(ascii::trim(piece.substr(used))), status.message()))
          .with_hint("If the file is CSV, say so with --file-format csv.");
    }
    is_in_document_ = !parser_.done();
    consume(used);
  }

  void consume(size_t size) {
    line() += size > 0 && rest_[size - 1] == '\n';
    rest_.remove_prefix(size);
  }

  ByteSource source_;
  std::string_view rest_;
  bool at_end_ = false;
  bool is_in_document_ = false;
  bool is_in_ignored_line_ = false;
  bool is_after_slash_ = false;
  boost::json::basic_parser<RecordBuilder> parser_{lenient_options()};
};

JsonRecords::JsonRecords(ByteSource text) : parser_(std::make_unique<Parser>(std::move(text))) {}
JsonRecords::~JsonRecords() = default;

const JsonRecord* JsonRecords::next() { return parser_->next(); }

}  // namespace tine::formats
