#include "formats/import/columnar_import.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "formats/columnar/mapping.hpp"
#include "types/array.hpp"
#include "types/ascii.hpp"
#include "types/descriptor.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

constexpr Environment kUtcEnvironment;

/// The type that a field's metadata names, without its modifiers.
std::optional<Type> type_named(std::string_view name) {
  const bool is_array = name.ends_with("[]");
  name = name.substr(0, name.find_first_of("(["));
  if (name.starts_with("interval ")) name = "interval";
  const auto found = std::ranges::find(all_types(), name, &TypeDescriptor::sql_name);
  if (found == all_types().end()) return {};
  return is_array ? Type::array_of(found->id) : found->id;
}

bool is_readable_text(std::string_view bytes) {
  return utf8::find_invalid(bytes) == bytes.npos && std::ranges::none_of(bytes, [](char c) {
           return static_cast<uint8_t>(c) < ' ' && !ascii::is_space(c);
         });
}

}  // namespace

class ColumnarImport::DecodedRows final : public Rows {
 public:
  explicit DecodedRows(const ColumnarImport& import)
      : columns_(import.decoded_), reader_(import.open_reader()) {
    reader_->select(import.positions_);
    reader_->decode_as(columns_, kUtcEnvironment);
  }

  bool next() override {
    if (batch_ && ++row_ < batch_->size()) return true;
    row_ = 0;
    batch_ = reader_->next();
    return batch_ != nullptr;
  }
  uint64_t line() const override { return batch_->lines[row_]; }

  std::optional<std::string_view> spell(size_t column, Type /*type*/,
                                        ChargedString& buffer) const override {
    const Datum& value = batch_->row(row_)[column];
    if (value.is_null) return {};
    buffer.clear();
    append_text(buffer, columns_[column].type, value, kUtcEnvironment);
    return buffer;
  }

 private:
  std::span<const NamedType> columns_;
  std::unique_ptr<ColumnarReader> reader_;
  const RowBatch* batch_ = nullptr;
  size_t row_ = 0;
};

ColumnarImport::ColumnarImport(SavedFile file, Format format, const ImportOptions& options,
                               std::span<const NamedType> existing)
    : file_(std::move(file)), format_(format) {
  findings_.note("{}", format == Format::Parquet ? "Parquet" : "Arrow");
  std::unique_ptr<ColumnarReader> reader = open_reader();
  const std::vector<std::string> names = reader->names();
  std::ranges::for_each(names, utf8::validate);
  positions_.resize(names.size());
  std::iota(positions_.begin(), positions_.end(), 0);
  const std::vector<arrow_plugin::Field> fields = reader->select(positions_);
  reader.reset();

  const std::vector<Destination> destinations = destinations_of(names, existing);
  for (const int i : positions_) {
    const Destination& destination = destinations[i];
    if (!existing.empty() && !destination.type) throw no_column_for(destination, i);
    const Type element = type_to_decode(fields[i], i, destination);
    const Type type = fields[i].is_list ? Type::array_of(element) : element;
    decoded_.push_back({destination.name, type});
    const Type named =
        element == TypeId::Text ? type_named(fields[i].sql_type).value_or(type) : type;
    columns_.push_back(
        {destination.name, destination.type.value_or(options.all_text ? TypeId::Text : named)});
  }
}

std::unique_ptr<FileImport::Rows> ColumnarImport::open_rows() const {
  return std::make_unique<DecodedRows>(*this);
}

std::unique_ptr<ColumnarReader> ColumnarImport::open_reader() const {
  return std::make_unique<ColumnarReader>(format_, file_.open(), file_.stored());
}

/// For a list, that of its elements.
Type ColumnarImport::type_to_decode(const arrow_plugin::Field& field, int position,
                                    const Destination& destination) {
  if (field.kind == ArrowKind::Utf8) return TypeId::Text;
  if (field.kind != ArrowKind::Binary) return sql_type_of(field);
  if (destination.type) {
    const Type wanted =
        destination.type->is_array() ? destination.type->element() : *destination.type;
    return wanted == TypeId::Bytea || wanted == TypeId::Uuid ? wanted : TypeId::Text;
  }
  if (format_ != Format::Parquet || !holds_text(position)) return TypeId::Bytea;
  findings_.note(
      "{} is text, since all its bytes read as UTF-8; a table with a bytea column takes them as "
      "bytes",
      destination.name);
  return TypeId::Text;
}

/// Parquet's older writers do not label their strings.
bool ColumnarImport::holds_text(int position) const {
  const std::unique_ptr<ColumnarReader> reader = open_reader();
  const bool is_list = reader->select({position})[0].is_list;
  const NamedType column[] = {{"", is_list ? Type::array_of(TypeId::Bytea) : TypeId::Bytea}};
  reader->decode_as(column, kUtcEnvironment);
  bool has_text = false;
  const auto rules_out_text = [&has_text](const Datum& value) {
    has_text |= !value.is_null;
    return !value.is_null && !is_readable_text(value.string.view());
  };
  while (const RowBatch* batch = reader->next()) {
    for (const Datum& value : batch->values) {
      if (is_list && !value.is_null
              ? std::ranges::any_of(array_elements(TypeId::Bytea, value), rules_out_text)
              : rules_out_text(value))
        return false;
    }
  }
  return has_text;
}

}  // namespace tine::formats
