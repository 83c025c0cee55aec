// COPY's binary format: a signature, flags and an extension; then each row as a count of fields and
// the fields, each with its length; then a count of -1.

#include <utility>

#include "base/error.hpp"
#include "formats/byte_stream.hpp"
#include "formats/codecs.hpp"
#include "types/big_endian.hpp"
#include "types/binary_form.hpp"
#include "types/function.hpp"

namespace tine::formats {
namespace {

constexpr std::string_view kBinarySignature{"PGCOPY\n\377\r\n\0", 11};
constexpr uint32_t kCriticalFlags = 0xFFFF0000;
constexpr int16_t kEndOfRows = -1;
constexpr size_t kBinaryBatchSize = 256 << 10;

class BinaryReader final : public Reader {
 public:
  BinaryReader(Columns columns, ByteSource source) : columns_(columns), input_(std::move(source)) {
    rows_.width = columns.size();
    if (input_.read(kBinarySignature.size()) != kBinarySignature) {
      throw Error(sqlstate::kBadCopyFileFormat, "COPY file signature not recognized");
    }
    if ((read_number<uint32_t>() & kCriticalFlags) != 0) {
      throw Error(sqlstate::kBadCopyFileFormat, "unrecognized critical flags in COPY file header");
    }
    read_bytes(read_number<int32_t>());
  }

  const RowBatch* next() override {
    rows_.clear();
    for (bytes_in_batch_ = 0; bytes_in_batch_ < kBinaryBatchSize && !input_.at_end();) {
      try {
        read_row();
      } catch (Error& error) {
        error.context.insert(0, fmt::format("line {}", row_number_));
        throw;
      }
    }
    return rows_.size() == 0 ? nullptr : &rows_;
  }

 private:
  std::string_view read_bytes(int32_t size) {
    if (size < 0) throw Error(sqlstate::kBadCopyFileFormat, "invalid field size");
    const std::string_view bytes = input_.read(size);
    if (std::ssize(bytes) < size)
      throw Error(sqlstate::kBadCopyFileFormat, "unexpected EOF in COPY data");
    bytes_in_batch_ += size;
    return bytes;
  }

  template <class T>
  T read_number() {
    return load_big_endian<T>(read_bytes(sizeof(T)).data());
  }

  void read_row() {
    ++row_number_;
    const auto count = read_number<int16_t>();
    if (count == kEndOfRows) {
      if (input_.at_end()) return;
      throw Error(sqlstate::kBadCopyFileFormat, "received copy data after EOF marker");
    }
    if (count != std::ssize(columns_)) {
      throw Error(sqlstate::kBadCopyFileFormat, "row field count is {}, expected {}", count,
                  columns_.size());
    }
    for (const NamedType& column : columns_) {
      try {
        rows_.values.push_back(read_value(column.type));
      } catch (Error& error) {
        error.context = fmt::format(", column {}", column.name);
        throw;
      }
    }
    rows_.lines.push_back(row_number_);
  }

  Datum read_value(Type type) {
    const auto size = read_number<int32_t>();
    if (size == -1) return Datum::null();
    const Datum value = parse_binary(type, read_bytes(size), rows_.scratch);
    if (type.physical() != Physical::String) return value;
    return copy_string(value.string.view(), rows_.scratch);
  }

  Columns columns_;
  ByteStream input_;
  RowBatch rows_;
  uint64_t row_number_ = 0;
  size_t bytes_in_batch_ = 0;
};

class BinaryWriter final : public Writer {
 public:
  /// The header goes out in one piece with the first row, where clients expect it.
  BinaryWriter(Columns columns, ByteSink sink)
      : columns_(columns.begin(), columns.end()), sink_(std::move(sink)), bytes_(kBinarySignature) {
    append_big_endian<uint32_t>(bytes_, 0);  // Flags.
    append_big_endian<uint32_t>(bytes_, 0);  // The extension's size.
  }

  void add_row(Row row) override {
    append_big_endian(bytes_, static_cast<int16_t>(columns_.size()));
    for (size_t i = 0; i < columns_.size(); ++i)
      append_binary_field(bytes_, columns_[i].type, row[i]);
    sink_(bytes_);
    bytes_.clear();
  }

  void finish() override {
    append_big_endian(bytes_, kEndOfRows);
    sink_(bytes_);
  }

 private:
  const std::vector<NamedType> columns_;
  ByteSink sink_;
  ChargedString bytes_;
};

}  // namespace

std::unique_ptr<Reader> make_binary_reader(Columns columns, ByteSource source) {
  return std::make_unique<BinaryReader>(columns, std::move(source));
}

std::unique_ptr<Writer> make_binary_writer(Columns columns, ByteSink sink) {
  return std::make_unique<BinaryWriter>(columns, std::move(sink));
}

}  // namespace tine::formats
