#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "formats/byte_stream.hpp"
#include "formats/codecs.hpp"
#include "formats/columnar/mapping.hpp"
#include "types/array.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/decimal.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

using ArrowArray = arrow_plugin::Array;

constexpr int64_t kRowsPerConversion = 2048;

bool bit_at(std::string_view bitmap, int64_t index) {
  return (bitmap[index / 8] >> index % 8 & 1) != 0;
}
bool is_null_at(const ArrowArray& array, int64_t index) {
  return !array.validity.empty() && !bit_at(array.validity, index);
}

template <class T>
T item_at(std::string_view buffer, int64_t index) {
  T item;
  std::memcpy(&item, buffer.data() + index * sizeof item, sizeof item);
  return item;
}

template <class T>
int64_t since_2000(T value, int64_t shift, auto check) {
  constexpr T kInfinity = std::numeric_limits<T>::max();
  if (value <= -kInfinity) return std::numeric_limits<T>::min();
  return value == kInfinity ? value : check(__int128{value} - shift);
}

/// A column of the input, and how its values become the table's.
class ColumnDecoder {
 public:
  ColumnDecoder(const arrow_plugin::Field& field, const NamedType& column,
                const Environment& environment)
      : kind_(field.kind),
        is_list_(field.is_list),
        from_(sql_type_of(field)),
        to_(field.is_list && column.type.is_array() ? column.type.element() : column.type),
        cast_(resolve_cast(from_, to_, CastContext::Assignment)),
        environment_(environment) {
    if (cast_ && (!is_list_ || column.type.is_array())) return;
    throw Error(sqlstate::kDatatypeMismatch, "column \"{}\" is of type {} but the data has {}{}",
                column.name, to_string(column.type),
                to_string(kind_ == ArrowKind::Utf8 ? TypeId::Text : from_), is_list_ ? "[]" : "");
  }

  size_t array_count() const { return is_list_ ? 2 : 1; }

  Datum decode(const ArrowArray* arrays, int64_t row, Scratch& scratch) const {
    if (!is_list_) return decode_value(arrays[0], row, scratch);
    if (is_null_at(arrays[0], row)) return Datum::null();
    ArrayBuilder list(to_);
    const int64_t end = item_at<int32_t>(arrays[0].offsets, row + 1);
    for (int64_t i = item_at<int32_t>(arrays[0].offsets, row); i < end; ++i)
      list.add(decode_value(arrays[1], i, scratch));
    return list.finish(scratch);
  }

 private:
  Datum decode_value(const ArrowArray& array, int64_t index, Scratch& scratch) const {
    if (is_null_at(array, index)) return Datum::null();
    const Datum value = read(array, index);
    try {
      return from_ == to_
                 ? value
                 : cast_->implementation({{&value, 1}, {&from_, 1}, to_, scratch, environment_});
    } catch (Error& error) {
      error.context = ": " + quote_for_error(to_text(from_, value, environment_));
      throw;
    }
  }

  Datum read(const ArrowArray& array, int64_t i) const {
    const std::string_view values = array.values;
    switch (kind_) {
      case ArrowKind::Bool: return Datum::of_bool(bit_at(values, i));
      case ArrowKind::Int16: return Datum::of_int(item_at<int16_t>(values, i));
      case ArrowKind::Int32: return Datum::of_int(item_at<int32_t>(values, i));
      case ArrowKind::Int64:
      case ArrowKind::Time64: return Datum::of_int(item_at<int64_t>(values, i));
      case ArrowKind::Float: return Datum::of_float(item_at<float>(values, i));
      case ArrowKind::Double: return Datum::of_double(item_at<double>(values, i));
      case ArrowKind::Decimal128: return decimal_datum(from_, item_at<__int128>(values, i));
      case ArrowKind::Date32:
        return Datum::of_int(since_2000(item_at<int32_t>(values, i), kUnixEpochDays, checked_date));
      case ArrowKind::Timestamp:
      case ArrowKind::TimestampUtc:
        return Datum::of_int(
            since_2000(item_at<int64_t>(values, i), kUnixEpochMicros, checked_timestamp));
      case ArrowKind::Duration: return Datum::of_interval({item_at<int64_t>(values, i), 0, 0});
      case ArrowKind::MonthDayNano: {
        const auto interval = item_at<MonthDayNano>(values, i);
        return Datum::of_interval({interval.nanoseconds / 1000, interval.days, interval.months});
      }
      case ArrowKind::Uuid: return Datum::of_string(values.substr(i * 16, 16));
      case ArrowKind::Utf8:
      case ArrowKind::Binary: break;
    }
    const auto begin = item_at<int32_t>(array.offsets, i);
    const std::string_view bytes =
        values.substr(begin, item_at<int32_t>(array.offsets, i + 1) - begin);
    if (bytes.size() > String::kMaxSize)
      throw Error(sqlstate::kProgramLimitExceeded, "a value is longer than 1 GB");
    if (kind_ == ArrowKind::Utf8) utf8::validate(bytes);
    return Datum::of_string(bytes);
  }

  ArrowKind kind_;
  bool is_list_;
  Type from_;
  Type to_;
  const Function* cast_;
  const Environment& environment_;
};

/// By name; or by position, if the counts agree and no name is out of its place.
std::vector<int> match_columns(const std::vector<std::string>& names, Columns columns) {
  std::vector<int> positions;
  const NamedType* missing = nullptr;
  bool is_in_order = names.size() == columns.size();
  for (const NamedType& column : columns) {
    auto found = std::ranges::find(names, column.name);
    if (found == names.end())
      found = std::ranges::find(names, ascii::lowered(column.name), ascii::lowered);
    if (found == names.end() && !missing) missing = &column;
    is_in_order &= found == names.end() || found - names.begin() == std::ssize(positions);
    positions.push_back(static_cast<int>(found - names.begin()));
  }
  if (missing && !is_in_order) {
    throw Error(sqlstate::kBadCopyFileFormat, "the data has no column \"{}\"", missing->name)
        .with_hint("List the columns to load after the table's name.");
  }
  if (missing) std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

/// Calls into the plugin, which only fails because of what it reads.
auto reading_arrow(auto action) {
  try {
    return action();
  } catch (const std::runtime_error& failure) {
    throw Error(sqlstate::kBadCopyFileFormat, "could not read the data: {}", failure.what());
  }
}

class ColumnarReader final : public Reader {
 public:
  ColumnarReader(Format format, Columns columns, const Environment& environment, ByteSource source)
      : columns_(columns), input_(std::move(source)) {
    const std::vector<arrow_plugin::Field> fields = reading_arrow([&] {
      reader_ = load_arrow().open_reader(container_of(format),
                                         [this](size_t size) { return input_.read_some(size); });
      return reader_->select(match_columns(reader_->names(), columns));
    });
    for (size_t i = 0; i < columns.size(); ++i)
      decoders_.emplace_back(fields[i], columns[i], environment);
    rows_.width = columns.size();
  }

  const RowBatch* next() override {
    while (!batch_ || position_ == batch_->rows) {
      poll_interrupt();
      batch_ = reading_arrow([this] { return reader_->next(); });
      position_ = 0;
      if (!batch_) return nullptr;
    }
    rows_.clear();
    for (const int64_t end = std::min(batch_->rows, position_ + kRowsPerConversion);
         position_ < end; ++position_) {
      rows_.lines.push_back(++row_number_);
      decode_row();
    }
    return &rows_;
  }

 private:
  void decode_row() {
    const ArrowArray* arrays = batch_->arrays.data();
    for (size_t i = 0; i < decoders_.size(); arrays += decoders_[i++].array_count()) {
      try {
        rows_.values.push_back(decoders_[i].decode(arrays, position_, rows_.scratch));
      } catch (Error& error) {
        error.context.insert(0, fmt::format("line {}, column {}", row_number_, columns_[i].name));
        throw;
      }
    }
  }

  Columns columns_;
  ByteStream input_;
  std::unique_ptr<arrow_plugin::ArrayBatchReader> reader_;
  std::vector<ColumnDecoder> decoders_;
  const arrow_plugin::ArrayBatch* batch_ = nullptr;
  int64_t position_ = 0;
  uint64_t row_number_ = 0;
  RowBatch rows_;
};

}  // namespace

std::unique_ptr<Reader> make_columnar_reader(Format format, Columns columns,
                                             const Environment& environment, ByteSource source) {
  return std::make_unique<ColumnarReader>(format, columns, environment, std::move(source));
}

}  // namespace tine::formats
