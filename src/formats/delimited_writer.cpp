#include <algorithm>
#include <array>
#include <utility>

#include "formats/codecs.hpp"
#include "types/text_form.hpp"

namespace tine::formats {
namespace {

constexpr std::string_view kControlCharacters = "\b\f\n\r\t\v";
constexpr std::string_view kFormulaStarts = "=+-@\t\r";

/// Each value is printed straight into the line, and only redone if it needs quotes or escapes.
class DelimitedWriter final : public Writer {
 public:
  DelimitedWriter(Options options, Columns columns, const Environment& environment, ByteSink sink)
      : options_(std::move(options)),
        columns_(columns.begin(), columns.end()),
        environment_(environment),
        sink_(std::move(sink)) {
    std::string special{options_.delimiter, '\n', '\r', is_csv() ? options_.quote : '\\'};
    if (!is_csv()) special += kControlCharacters;
    for (const char c : special) is_special_[static_cast<uint8_t>(c)] = true;

    if (options_.header == Header::Absent) return;
    write_line(
        [this](size_t i) { add_value(TypeId::Text, Datum::of_string(columns_[i].name), false); });
  }

  void add_row(Row row) override {
    write_line(
        [&](size_t i) { add_value(columns_[i].type, row[i], is_set(options_.force_quote, i)); });
  }

 private:
  bool is_csv() const { return options_.format == Format::Csv; }
  bool is_special(char c) const { return is_special_[static_cast<uint8_t>(c)]; }

  template <class AddColumn>
  void write_line(AddColumn add_column) {
    line_.clear();
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (i > 0) line_ += options_.delimiter;
      add_column(i);
    }
    sink_(line_ += '\n');
  }

  void add_value(Type type, const Datum& value, bool force_quote) {
    if (value.is_null) {
      line_ += options_.null;
      return;
    }
    const size_t start = line_.size();
    append_text(line_, type, value, environment_);
    if (options_.escape_formulas && type.is_text() &&
        line_.find_first_of(kFormulaStarts, start) == start) {
      line_.insert(start, 1, '\'');
    }
    const std::string_view text = std::string_view(line_).substr(start);
    const bool is_mistakable =
        is_csv() && (text == options_.null || (columns_.size() == 1 && text == "\\."));
    if (!force_quote && !is_mistakable &&
        std::ranges::none_of(text, [this](char c) { return is_special(c); })) {
      return;
    }
    plain_ = text;
    line_.resize(start);
    is_csv() ? add_quoted() : add_escaped();
  }

  void add_quoted() {
    line_ += options_.quote;
    for (const char c : plain_) {
      if (c == options_.quote || c == options_.escape) line_ += options_.escape;
      line_ += c;
    }
    line_ += options_.quote;
  }

  void add_escaped() {
    for (const char c : plain_) {
      if (is_special(c)) line_ += '\\';
      const size_t control = kControlCharacters.find(c);
      line_ += control == std::string_view::npos ? c : "bfnrtv"[control];
    }
  }

  const Options options_;
  const std::vector<NamedType> columns_;
  const Environment& environment_;
  ByteSink sink_;
  std::array<bool, 256> is_special_{};
  ChargedString line_;
  ChargedString plain_;
};

}  // namespace

std::unique_ptr<Writer> make_delimited_writer(const Options& options, Columns columns,
                                              const Environment& environment, ByteSink sink) {
  return std::make_unique<DelimitedWriter>(options, columns, environment, std::move(sink));
}

}  // namespace tine::formats
