// The calling thread cuts the input into blocks of whole records, which costs little. Other threads
// convert a few blocks ahead, while the caller stores the rows of the oldest.

#include <algorithm>
#include <deque>
#include <future>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "formats/codecs.hpp"
#include "formats/record_scanner.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

constexpr size_t kTextBlockSize = 256 << 10;
constexpr unsigned kMaxBlocksAhead = 8;

/// Its lines count from the start of the block until it is handed out.
struct TextBlock {
  ChargedString bytes;
  LineEnd line_end = LineEnd::Unknown;
  bool has_header = false;

  RowBatch rows;
  uint64_t lines = 0;
  bool saw_end_marker = false;
  std::optional<Error> error;  ///< On the last of `lines`, with the rest of its context.
  std::future<void> conversion;
};

class BlockConverter {
 public:
  BlockConverter(Options options, Columns columns, const Environment& environment)
      : options_(std::move(options)), columns_(columns), environment_(environment) {}

  const Options& options() const { return options_; }

  void convert(TextBlock& block) const {
    block.rows.clear();
    block.rows.width = columns_.size();
    RecordScanner scanner(options_, block.line_end, block.bytes, block.rows.scratch);
    const char* invalid =
        block.bytes.data() + std::min(utf8::find_invalid(block.bytes), block.bytes.size());
    try {
      for (bool is_header = block.has_header; scanner.next(); is_header = false) {
        if (scanner.record().end() > invalid) utf8::validate(scanner.record());
        if (!is_header) {
          add_row(scanner, block.rows);
        } else if (options_.header == Header::Match) {
          match_header(scanner.fields());
        }
      }
    } catch (Error& error) {
      if (error.context.empty() && !scanner.record().empty()) {
        error.context = ": " + quote_for_error(scanner.record());
      }
      block.error = std::move(error);
    }
    block.lines = scanner.line();
    block.saw_end_marker = scanner.saw_end_marker();
  }

 private:
  void add_row(const RecordScanner& scanner, RowBatch& rows) const {
    const std::span<const RecordField> fields = scanner.fields();
    if (fields.size() > columns_.size() && !scanner.record().empty()) {
      throw Error(sqlstate::kBadCopyFileFormat, "extra data after last expected column");
    }
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (i == fields.size()) {
        throw Error(sqlstate::kBadCopyFileFormat, "missing data for column \"{}\"",
                    columns_[i].name);
      }
      rows.values.push_back(convert_field(i, fields[i], rows.scratch));
    }
    rows.lines.push_back(scanner.line());
  }

  Datum convert_field(size_t column, const RecordField& field, Scratch& scratch) const {
    if (field.is_null ? !is_set(options_.force_not_null, column)
                      : is_set(options_.force_null, column) && field.text == options_.null) {
      return Datum::null();
    }
    try {
      return parse_text(columns_[column].type, field.text, scratch, environment_);
    } catch (Error& error) {
      error.context =
          fmt::format(", column {}: {}", columns_[column].name, quote_for_error(field.text));
      throw;
    }
  }

  void match_header(std::span<const RecordField> names) const {
    if (names.size() != columns_.size()) {
      throw Error(sqlstate::kBadCopyFileFormat,
                  "wrong number of fields in header line: got {}, expected {}", names.size(),
                  columns_.size());
    }
    for (size_t i = 0; i < names.size(); ++i) {
      if (!names[i].is_null && names[i].text == columns_[i].name) continue;
      throw Error(sqlstate::kBadCopyFileFormat,
                  "column name mismatch in header line field {}: got \"{}\", expected \"{}\"",
                  i + 1, names[i].text, columns_[i].name);
    }
  }

  Options options_;
  Columns columns_;
  const Environment& environment_;
};

/// The names of catalog objects are looked up in the session, which belongs to one thread.
bool names_objects(const NamedType& column) {
  const Type type = column.type.is_array() ? column.type.element() : column.type;
  return type.is_object_id() && type.id != TypeId::Oid;
}

class DelimitedReader final : public Reader {
 public:
  DelimitedReader(const Options& options, Columns columns, const Environment& environment,
                  ByteSource source)
      : converter_(options, columns, environment),
        source_(std::move(source)),
        may_use_threads_(std::ranges::none_of(columns, names_objects)),
        blocks_ahead_(std::clamp(available_cores() + 1, 2U, kMaxBlocksAhead)) {}

  const RowBatch* next() override {
    if (current_ && current_->saw_end_marker) return nullptr;
    while (may_read_ahead() && !(at_end_ && pending_.empty())) start_block();
    if (ahead_.empty()) return nullptr;
    current_ = std::move(ahead_.front());
    ahead_.pop_front();
    current_->conversion.get();

    for (uint64_t& line : current_->rows.lines) line += lines_;
    lines_ += current_->lines;
    if (std::optional<Error>& error = current_->error) {
      error->context.insert(0, fmt::format("line {}", lines_));
      throw std::move(*error);
    }
    return &current_->rows;
  }

 private:
  /// Not past a block that a long row has made large.
  bool may_read_ahead() const {
    return ahead_.empty() ||
           (ahead_.size() < blocks_ahead_ && ahead_.back()->bytes.size() <= 4 * kTextBlockSize);
  }

  void start_block() {
    std::unique_ptr<TextBlock> block =
        current_ ? std::move(current_) : std::make_unique<TextBlock>();
    block->has_header =
        line_end_ == LineEnd::Unknown && converter_.options().header != Header::Absent;
    const size_t size = read_whole_records();
    block->line_end = line_end_;
    block->bytes.swap(pending_);
    pending_.assign(block->bytes, size);
    block->bytes.resize(size);

    const bool in_parallel = may_use_threads_ && !at_end_;
    block->conversion =
        std::async(in_parallel ? std::launch::async | std::launch::deferred : std::launch::deferred,
                   [this, &target = *block] { converter_.convert(target); });
    ahead_.push_back(std::move(block));
  }

  /// Fills `pending_`, and returns how much of it makes the next block.
  size_t read_whole_records() {
    for (size_t wanted = kTextBlockSize; wanted <= String::kMaxSize + 1; wanted *= 2) {
      while (pending_.size() < wanted && !at_end_) {
        if (piece_.empty()) piece_ = source_();
        at_end_ = piece_.empty();
        const std::string_view part = piece_.substr(0, wanted - pending_.size());
        pending_ += part;
        piece_.remove_prefix(part.size());
      }
      if (line_end_ == LineEnd::Unknown) {
        line_end_ = detect_line_end(converter_.options(), pending_, at_end_);
      }
      if (at_end_) return pending_.size();
      if (line_end_ == LineEnd::Unknown) continue;
      if (const size_t size = whole_records_size(converter_.options(), line_end_, pending_)) {
        return size;
      }
    }
    throw Error(sqlstate::kProgramLimitExceeded, "a row of COPY data is longer than 1 GB");
  }

  const BlockConverter converter_;
  ByteSource source_;
  const bool may_use_threads_;
  const unsigned blocks_ahead_;

  std::string_view piece_;
  ChargedString pending_;
  bool at_end_ = false;
  LineEnd line_end_ = LineEnd::Unknown;
  uint64_t lines_ = 0;  ///< In the blocks handed out.
  std::unique_ptr<TextBlock> current_;
  std::deque<std::unique_ptr<TextBlock>> ahead_;  ///< Destroying one waits for its thread.
};

}  // namespace

std::unique_ptr<Reader> make_delimited_reader(const Options& options, Columns columns,
                                              const Environment& environment, ByteSource source) {
  return std::make_unique<DelimitedReader>(options, columns, environment, std::move(source));
}

}  // namespace tine::formats
