#include "arrow_plugin/nested_json.hpp"

#include <arrow/array.h>
#include <arrow/array/builder_binary.h>
#include <arrow/array/concatenate.h>
#include <arrow/extension_type.h>

#include <string>
#include <utility>
#include <vector>

namespace tine::arrow_plugin {
namespace {

void append_hex(std::string& out, std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  for (const uint8_t byte : bytes) out += {kDigits[byte >> 4], kDigits[byte & 15]};
}

void append_quoted(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (static_cast<uint8_t>(c) < ' ') {
      append_hex(out += "\\u00", {&c, 1});
    } else {
      if (c == '"' || c == '\\') out += '\\';
      out += c;
    }
  }
  out += '"';
}

/// An array and its children, with the leaves converted to their text.
class JsonNode {
 public:
  arrow::Status open(ArrayPtr array, arrow::MemoryPool& pool) {
    if (array->type_id() == arrow::Type::EXTENSION)
      return open(static_cast<const arrow::ExtensionArray&>(*array).storage(), pool);
    type_ = array->type();
    if (!arrow::is_nested(type_->id())) {
      ARROW_ASSIGN_OR_RAISE(
          array_,
          convert(std::move(array), is_bytes() ? arrow::binary() : arrow::utf8(), false, pool));
      return arrow::Status::OK();
    }
    if (!arrow::is_list_like(type_->id()) && type_->id() != arrow::Type::STRUCT)
      return arrow::Status::Invalid(type_->ToString(), " has no SQL type");
    array_ = std::move(array);
    for (const auto& child : array_->data()->child_data)
      ARROW_RETURN_NOT_OK(children_.emplace_back().open(arrow::MakeArray(child), pool));
    return arrow::Status::OK();
  }

  void append(std::string& out, int64_t row) const {
    if (array_->IsNull(row)) {
      out += "null";
      return;
    }
    switch (type_->id()) {
      case arrow::Type::STRUCT: return append_struct(out, row);
      case arrow::Type::MAP:
      case arrow::Type::LIST: return append_list<arrow::ListArray>(out, row);
      case arrow::Type::LARGE_LIST: return append_list<arrow::LargeListArray>(out, row);
      case arrow::Type::FIXED_SIZE_LIST: return append_list<arrow::FixedSizeListArray>(out, row);
      default:
        return append_leaf(out, static_cast<const arrow::BinaryArray&>(*array_).GetView(row));
    }
  }

 private:
  bool is_bytes() const {
    const arrow::Type::type id = type_->id();
    return arrow::is_binary(id) || id == arrow::Type::BINARY_VIEW ||
           id == arrow::Type::FIXED_SIZE_BINARY;
  }

  void append_leaf(std::string& out, std::string_view text) const {
    const arrow::Type::type id = type_->id();
    const bool is_finite_number =
        (arrow::is_numeric(id) || arrow::is_decimal(id)) && text.find('n') == text.npos;
    if (is_finite_number || id == arrow::Type::BOOL) {
      out += text;
    } else if (is_bytes()) {
      append_hex(out += R"("\\x)", text);
      out += '"';
    } else {
      append_quoted(out, text);
    }
  }

  void append_struct(std::string& out, int64_t row) const {
    out += '{';
    for (int i = 0; i < type_->num_fields(); ++i) {
      if (i > 0) out += ',';
      append_quoted(out, type_->field(i)->name());
      children_[i].append(out += ':', array_->offset() + row);
    }
    out += '}';
  }

  template <class List>
  void append_list(std::string& out, int64_t row) const {
    const bool is_map = type_->id() == arrow::Type::MAP;
    const auto& list = static_cast<const List&>(*array_);
    out += is_map ? '{' : '[';
    for (int64_t i = 0; i < list.value_length(row); ++i) {
      if (i > 0) out += ',';
      const int64_t element = list.value_offset(row) + i;
      is_map ? children_[0].append_entry(out, element) : children_[0].append(out, element);
    }
    out += is_map ? '}' : ']';
  }

  /// For the struct of a map's keys and values.
  void append_entry(std::string& out, int64_t row) const {
    std::string key;
    children_[0].append(key, array_->offset() + row);
    if (key.starts_with('"')) {
      out += key;
    } else {
      append_quoted(out, key);
    }
    children_[1].append(out += ':', array_->offset() + row);
  }

  TypePtr type_;
  ArrayPtr array_;
  std::vector<JsonNode> children_;
};

}  // namespace

arrow::Result<ArrayPtr> to_json(ArrayPtr column, arrow::MemoryPool& pool) {
  // The copy leaves out the children of rows outside a slice.
  ARROW_ASSIGN_OR_RAISE(column, arrow::Concatenate({column}, &pool));
  JsonNode root;
  ARROW_RETURN_NOT_OK(root.open(column, pool));
  arrow::StringBuilder texts(&pool);
  std::string text;
  for (int64_t row = 0; row < column->length(); ++row) {
    text.clear();
    root.append(text, row);
    ARROW_RETURN_NOT_OK(column->IsNull(row) ? texts.AppendNull() : texts.Append(text));
  }
  return texts.Finish();
}

}  // namespace tine::arrow_plugin
