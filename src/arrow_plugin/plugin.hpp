#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "types/arrow_kind.hpp"

namespace tine::arrow_plugin {

using Kind = ArrowKind;

struct Field {
  std::string name;
  Kind kind = Kind::Utf8;
  int precision = 0;
  int scale = 0;
  bool is_list = false;   ///< Of elements of `kind`.
  std::string sql_type;   ///< Written as metadata, for types that travel as text.
  bool is_int96 = false;  ///< Parquet's old timestamps, which are in UTC but do not say so.
};

/// The buffers of an Arrow array with no offset. One that the type does not use is empty.
struct Array {
  int64_t length = 0;
  std::string_view validity;  ///< Also empty if no value is NULL.
  std::string_view offsets;
  std::string_view values;
};

/// An Array for each field; two for a list, the second holding the elements.
struct ArrayBatch {
  int64_t rows = 0;
  std::vector<Array> arrays;
};

enum class Container : uint8_t { IpcStream, Parquet };

/// What Arrow reports. An exception from a source, a sink or Memory passes through unchanged.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Where all of Arrow's buffers come from, aligned to 64 bytes. The first two throw to refuse.
struct Memory {
  void* (*allocate)(size_t size);
  void* (*resize)(void* memory, size_t old_size, size_t new_size);
  void (*free)(void* memory, size_t size) noexcept;
};

class ArrayBatchWriter {
 public:
  virtual ~ArrayBatchWriter() = default;
  virtual void write(const ArrayBatch& batch) = 0;
  virtual void finish() = 0;
};

class ArrayBatchReader {
 public:
  virtual ~ArrayBatchReader() = default;
  virtual std::vector<std::string> names() const = 0;
  /// Chooses the columns to read, once, and tells what they are. Fails for a type with no Kind.
  virtual std::vector<Field> select(const std::vector<int>& positions) = 0;
  /// Valid until the next call; null at the end. It may have no rows.
  virtual const ArrayBatch* next() = 0;
};

class Plugin {
 public:
  using Sink = std::function<void(std::string_view)>;
  struct Source {
    /// Gives up to as many bytes as asked for, valid until the next call; none only at the end.
    std::function<std::string_view(size_t)> read;
    /// For a file only: fills a buffer from an offset, within `size`.
    std::function<void(uint64_t, std::span<char>)> read_at;
    uint64_t size = 0;
  };

  virtual ~Plugin() = default;
  virtual std::unique_ptr<ArrayBatchWriter> open_writer(Container container,
                                                        const std::vector<Field>& fields,
                                                        Sink sink) const = 0;
  virtual std::unique_ptr<ArrayBatchReader> open_reader(Container container,
                                                        Source source) const = 0;
};

}  // namespace tine::arrow_plugin

/// Call it once.
extern "C" const tine::arrow_plugin::Plugin* tine_arrow_plugin(
    const tine::arrow_plugin::Memory* memory);
