#include "formats/columnar/batch_builder.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/numeric.hpp"
#include "types/text_form.hpp"

namespace tine::formats {
namespace {

constexpr int64_t kArrowBatchRows = 32 << 10;
constexpr size_t kArrowBatchBytes = 4 << 20;

/// Infinities stay at the ends of the type, as DuckDB has them.
template <class T, int64_t kShift>
T since_1970(T value) {
  constexpr T kInfinity = std::numeric_limits<T>::max();
  if (value == std::numeric_limits<T>::min()) return -kInfinity;
  if (value < kInfinity - kShift) return static_cast<T>(value + kShift);
  if (value == kInfinity) return value;
  throw Error(sqlstate::kDatetimeFieldOverflow, "timestamp out of range for Arrow");
}

MonthDayNano to_month_day_nano(const Interval& value) {
  MonthDayNano result{value.months, value.days, 0};
  if (__builtin_mul_overflow(value.microseconds, 1000, &result.nanoseconds)) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "interval out of range for Arrow");
  }
  return result;
}

void set_bit(ChargedString& bitmap, int64_t index, bool value) {
  bitmap[index / 8] =
      static_cast<char>((bitmap[index / 8] & ~(1 << index % 8)) | value << index % 8);
}

}  // namespace

/// One column. A single value is a vector of one: a Datum begins with the bytes that storage holds.
class ArrayBuffers {
 public:
  using Positions = std::span<const uint16_t>;

  ArrayBuffers(Type type, const ExportMapping& mapping, const Environment& environment)
      : type_(mapping.written_type(type)),
        casts_numeric_(type_.id != type.id),
        kind_(mapping.kind_of(type_)),
        environment_(environment) {
    if (type.is_array())
      elements_ = std::make_unique<ArrayBuffers>(type.element(), mapping, environment);
    clear();
  }

  void add(const Datum& value) {
    constexpr uint16_t kFirst = 0;
    const uint8_t is_null = value.is_null;
    const Datum harmless = is_null ? Datum::of_wide(0) : value;
    add({reinterpret_cast<const char*>(&harmless), &is_null, 0}, {&kFirst, 1});
  }

  void add(const storage::ColumnData& data, Positions positions) {
    add_validity(data.nulls, positions);
    casts_numeric_ ? add_numerics(data, positions) : add_values(data, positions);
    length_ += std::ssize(positions);
  }

  size_t size() const { return values_.size() + (elements_ ? elements_->size() : 0); }

  size_t string_bytes(const storage::ColumnData& data, Positions positions) const {
    if (type_.physical() != Physical::String) return 0;
    size_t bytes = 0;
    for (const uint16_t position : positions)
      bytes += data.nulls[position] == 0 ? load<String>(data, position).size() : 0;
    return bytes;
  }

  void describe(std::vector<arrow_plugin::Array>& arrays) const {
    arrays.push_back({length_, validity_, offsets_, values_});
    if (elements_) elements_->describe(arrays);
  }

  void clear() {
    length_ = 0;
    validity_.clear();
    values_.clear();
    offsets_.assign(kind_ >= ArrowKind::Utf8 ? sizeof(int32_t) : 0, 0);
    if (elements_) elements_->clear();
  }

 private:
  template <class T>
  static T load(const storage::ColumnData& data, uint16_t position) {
    T value;
    std::memcpy(&value, data.base + position * data.stride, sizeof value);
    return value;
  }

  void add_validity(const uint8_t* nulls, Positions positions) {
    const bool has_null = std::memchr(nulls + positions.front(), 1,
                                      positions.back() - positions.front() + 1) != nullptr;
    if (!has_null && validity_.empty()) return;
    validity_.resize((length_ + positions.size() + 7) / 8, '\xFF');
    for (int64_t index = length_; const uint16_t position : positions)
      set_bit(validity_, index++, nulls[position] == 0);
  }

  void add_values(const storage::ColumnData& data, Positions positions) {
    switch (kind_) {
      case ArrowKind::Bool:
        values_.resize((length_ + positions.size() + 7) / 8);
        for (int64_t index = length_; const uint16_t position : positions)
          set_bit(values_, index++, load<char>(data, position) != 0);
        return;
      case ArrowKind::Int16: return copy<int16_t>(data, positions);
      case ArrowKind::Int32:
      case ArrowKind::Float: return copy<int32_t>(data, positions);
      case ArrowKind::Decimal128:
        if (type_.physical() == Physical::Int128) return copy<__int128>(data, positions);
        return convert<int64_t>(data, positions, [](int64_t value) { return __int128{value}; });
      case ArrowKind::Date32:
        return convert<int32_t>(data, positions, since_1970<int32_t, kUnixEpochDays>);
      case ArrowKind::Timestamp:
      case ArrowKind::TimestampUtc:
        return convert<int64_t>(data, positions, since_1970<int64_t, kUnixEpochMicros>);
      case ArrowKind::MonthDayNano: return convert<Interval>(data, positions, to_month_day_nano);
      case ArrowKind::Uuid:
        for (const uint16_t position : positions) {
          const auto uuid = load<String>(data, position);
          data.nulls[position] != 0 ? values_.append(16, 0) : values_.append(uuid.view());
        }
        return;
      case ArrowKind::Utf8:
      case ArrowKind::Binary: return add_variable(data, positions);
      default: return copy<int64_t>(data, positions);
    }
  }

  void add_numerics(const storage::ColumnData& data, Positions positions) {
    ChargedByteWriter out(values_);
    for (const uint16_t position : positions) {
      const Numeric value =
          data.nulls[position] != 0 ? Numeric() : Numeric::unpack(load<__int128>(data, position));
      if (kind_ == ArrowKind::Double) {
        out.put(value.to_double());
      } else {
        out.put(Numeric::of(type_, value.to(type_)).digits);
      }
    }
  }

  template <class T>
  void copy(const storage::ColumnData& data, Positions positions) {
    const bool is_dense = positions.back() - positions.front() + 1U == positions.size();
    if (!is_dense || data.stride != sizeof(T))
      return convert<T>(data, positions, [](T value) { return value; });
    values_.append(data.base + positions.front() * sizeof(T), positions.size() * sizeof(T));
  }

  template <class T, class Convert>
  void convert(const storage::ColumnData& data, Positions positions, Convert convert) {
    constexpr size_t kWidth = sizeof(convert(T{}));
    const size_t start = values_.size();
    values_.resize(start + positions.size() * kWidth);
    char* out = values_.data() + start;
    for (const uint16_t position : positions) {
      const auto converted = convert(load<T>(data, position));
      std::memcpy(out, &converted, kWidth);
      out += kWidth;
    }
  }

  void add_variable(const storage::ColumnData& data, Positions positions) {
    const uint32_t width = width_of(type_.physical());
    for (const uint16_t position : positions) {
      if (data.nulls[position] == 0) {
        Datum value;
        std::memcpy(&value.wide, data.base + position * data.stride, width);
        add_variable(value);
      }
      if (size() > INT32_MAX)
        throw Error(sqlstate::kProgramLimitExceeded, "an Arrow batch exceeds 2 GB");
      ChargedByteWriter(offsets_).put(
          static_cast<int32_t>(elements_ ? elements_->length_ : values_.size()));
    }
  }

  void add_variable(const Datum& value) {
    if (elements_) {
      for (ArrayReader reader(type_.element(), value); !reader.at_end();)
        elements_->add(reader.next());
    } else if (kind_ == ArrowKind::Binary) {
      values_ += value.string.view();
    } else {
      append_text(values_, type_, value, environment_);
    }
  }

  Type type_;
  bool casts_numeric_;
  ArrowKind kind_;
  const Environment& environment_;
  std::unique_ptr<ArrayBuffers> elements_;
  int64_t length_ = 0;
  ChargedString validity_;
  ChargedString offsets_;
  ChargedString values_;
};

BatchBuilder::BatchBuilder(std::span<const Type> types, const ExportMapping& mapping,
                           const Environment& environment) {
  for (const Type type : types)
    columns_.push_back(std::make_unique<ArrayBuffers>(type, mapping, environment));
}

BatchBuilder::~BatchBuilder() = default;

void BatchBuilder::add_row(Row row) {
  for (size_t i = 0; i < columns_.size(); ++i) columns_[i]->add(row[i]);
  ++rows_;
}

uint32_t BatchBuilder::add_vectors(const storage::Batch& vectors, uint32_t first) {
  ArrayBuffers::Positions positions(vectors.positions + first, vectors.count - first);
  for (; positions.size() > 1; positions = positions.first(positions.size() / 2)) {
    size_t bytes = 0;
    for (size_t i = 0; i < columns_.size(); ++i)
      bytes += columns_[i]->string_bytes(vectors.columns[i], positions);
    if (bytes <= kArrowBatchBytes) break;
  }
  for (size_t i = 0; i < columns_.size(); ++i) columns_[i]->add(vectors.columns[i], positions);
  rows_ += std::ssize(positions);
  return first + static_cast<uint32_t>(positions.size());
}

bool BatchBuilder::is_full() const {
  size_t bytes = 0;
  for (const auto& column : columns_) bytes += column->size();
  return rows_ >= kArrowBatchRows || bytes >= kArrowBatchBytes;
}

arrow_plugin::ArrayBatch BatchBuilder::batch() const {
  arrow_plugin::ArrayBatch batch{rows_};
  for (const auto& column : columns_) column->describe(batch.arrays);
  return batch;
}

void BatchBuilder::clear() {
  for (const auto& column : columns_) column->clear();
  rows_ = 0;
}

// Every buffer is padded to whole words, so that all stay aligned.

void pack_batch(const arrow_plugin::ArrayBatch& batch, ChargedString& out) {
  ChargedByteWriter writer(out);
  writer.put(batch.rows);
  for (const arrow_plugin::Array& array : batch.arrays) {
    writer.put(array.length);
    for (const std::string_view buffer : {array.validity, array.offsets, array.values}) {
      writer.put(buffer.size());
      out.append(buffer).append(-buffer.size() % sizeof(uint64_t), 0);
    }
  }
}

arrow_plugin::ArrayBatch unpack_batch(std::string_view bytes) {
  ByteReader reader(bytes);
  const auto get_buffer = [&reader] {
    const std::string_view buffer = reader.get_bytes(reader.get<size_t>());
    reader.get_bytes(-buffer.size() % sizeof(uint64_t));
    return buffer;
  };
  arrow_plugin::ArrayBatch batch{reader.get<int64_t>()};
  while (!reader.at_end())
    batch.arrays.push_back({reader.get<int64_t>(), get_buffer(), get_buffer(), get_buffer()});
  return batch;
}

}  // namespace tine::formats
