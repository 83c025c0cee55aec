#include "formats/import/json/json_import.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "types/forms/json_text.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

constexpr size_t kMostKeys = 1600;

/// 12e3 as 12e+3, which no one takes for a code.
ChargedString with_signed_exponent(std::string_view number) {
  ChargedString spelling(number);
  const size_t exponent = spelling.find_first_of("eE");
  if (exponent != spelling.npos) {
    spelling[exponent] = 'e';
    if (spelling.find_first_of("+-", exponent) == spelling.npos)
      spelling.insert(exponent + 1, 1, '+');
  }
  return spelling;
}

}  // namespace

class JsonImport::MemberRows final : public Rows {
 public:
  explicit MemberRows(const JsonImport& import) : import_(import), records_(import.text_.open()) {}

  bool next() override {
    record_ = records_.next();
    members_.assign(import_.keys_.size(), nullptr);
    if (!record_) return false;
    for (const JsonMember& member : record_->members)
      members_[import_.column_of(member.key)] = &member;
    return true;
  }
  uint64_t line() const override { return record_->line; }

  /// Nothing unless the value is a string that does not stand for NULL.
  std::optional<std::string_view> string_at(size_t column) const {
    const JsonMember* member = members_[column];
    if (!member || member->kind != JsonKind::String ||
        std::string_view(member->text) == import_.options_.null)
      return {};
    return member->text;
  }

  std::optional<std::string_view> spell(size_t column, Type type,
                                        ChargedString& buffer) const override {
    const JsonMember* member = members_[column];
    if (!member || member->kind == JsonKind::Null) return {};
    if (member->kind != JsonKind::String) return member->text;
    const std::optional<std::string_view> text = string_at(column);
    if (!text || type.is_text()) return text;
    if (type != TypeId::Json)
      return import_.strings_[column].spell(*text, import_.options_.dates, buffer);
    buffer.clear();
    append_json_string(buffer, *text);
    return buffer;
  }

 private:
  const JsonImport& import_;
  JsonRecords records_;
  const JsonRecord* record_ = nullptr;
  std::vector<const JsonMember*> members_;  ///< By column.
};

JsonImport::JsonImport(SavedText text, const ImportOptions& options,
                       std::span<const NamedType> existing)
    : text_(std::move(text)), options_(options) {
  findings_.note("JSON, encoding {}", text_.encoding());
  survey_keys();
  for (Destination& destination : destinations_of(keys_, existing)) {
    if (!existing.empty() && !destination.type) throw no_column_for(destination, strings_.size());
    if (!destination.type && options.all_text) destination.type = TypeId::Text;
    strings_.emplace_back(std::move(destination), options);
  }
  profile_strings();
  // A string has no delimiter to hint at its decimal mark.
  settle_readings(strings_, options, '\t', findings_);
  for (size_t i = 0; i < keys_.size(); ++i)
    columns_.push_back({strings_[i].destination.name, type_of(i)});
}

std::unique_ptr<FileImport::Rows> JsonImport::open_rows() const {
  return std::make_unique<MemberRows>(*this);
}

void JsonImport::survey_keys() {
  JsonRecords records(text_.open());
  uint64_t count = 0;
  while (const JsonRecord* record = records.next()) {
    ++count;
    try {
      for (const JsonMember& member : record->members) add_member(member, count, record->line);
    } catch (Error& error) {
      error.context = fmt::format("line {}", record->line);
      throw;
    }
  }
  if (keys_.empty()) throw Error(sqlstate::kBadCopyFileFormat, "the file has no rows");
  if (count == 1 && std::ranges::any_of(
                        values_, [](const Values& values) { return values.has(JsonKind::Nested); }))
    findings_.note(
        "the file holds one object, which is one row; the arrays within it are not unpacked");
}

void JsonImport::add_member(const JsonMember& member, uint64_t record, uint64_t line) {
  auto found = columns_by_key_.find(std::string_view(member.key));
  if (found == columns_by_key_.end()) {
    if (keys_.size() == kMostKeys)
      throw Error(sqlstate::kTooManyColumns, "the objects have more than {} different keys",
                  kMostKeys);
    found = columns_by_key_.emplace(member.key, keys_.size()).first;
    keys_.emplace_back(member.key);
    values_.push_back({.numbers = ColumnProfile(options_)});
    values_.back().numbers.rule_out(Reading::DecimalComma);
  }
  Values& values = values_[found->second];
  if (std::exchange(values.latest_record, record) == record)
    throw Error(sqlstate::kBadCopyFileFormat, "an object has the key {} twice",
                quote_for_error(member.key));
  const bool is_null =
      member.kind == JsonKind::Null ||
      (member.kind == JsonKind::String && std::string_view(member.text) == options_.null);
  if (!is_null) values.kinds |= 1U << static_cast<int>(member.kind);
  if (member.kind == JsonKind::String) utf8::validate(member.text);
  if (member.kind == JsonKind::Number) values.numbers.add(with_signed_exponent(member.text), line);
}

size_t JsonImport::column_of(std::string_view key) const {
  const auto found = columns_by_key_.find(key);
  if (found == columns_by_key_.end())
    throw Error(sqlstate::kIoError, "the file changed while it was read");
  return found->second;
}

/// JSON has numbers and booleans of its own, so a string is only read as a date or a UUID.
void JsonImport::profile_strings() {
  std::vector<size_t> profiled;
  for (size_t i = 0; i < keys_.size(); ++i) {
    const bool has_target = strings_[i].destination.type.has_value();
    if (values_[i].has(JsonKind::String) && (has_target || std::has_single_bit(values_[i].kinds)))
      profiled.push_back(i);
    if (has_target) continue;
    for (const Reading reading :
         {Reading::DecimalPoint, Reading::DecimalComma, Reading::Time, Reading::Boolean})
      strings_[i].profile.rule_out(reading);
  }
  for (MemberRows rows(*this); !profiled.empty() && rows.next();) {
    for (const size_t i : profiled) {
      if (const std::optional<std::string_view> text = rows.string_at(i))
        strings_[i].profile.add(*text, rows.line());
    }
  }
}

Type JsonImport::type_of(size_t column) {
  const Values& values = values_[column];
  const TextColumn& strings = strings_[column];
  if (strings.destination.type) return *strings.destination.type;
  if (values.has(JsonKind::Nested)) return TypeId::Json;
  if (std::popcount(values.kinds) > 1) {
    findings_.note("{} is text because its values are of several JSON types",
                   strings.destination.name);
    return TypeId::Text;
  }
  if (values.has(JsonKind::Boolean)) return TypeId::Boolean;
  return values.has(JsonKind::Number) ? values.numbers.type_for(values.numbers.reading())
                                      : strings.type();
}

}  // namespace tine::formats
