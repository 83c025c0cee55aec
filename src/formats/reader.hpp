#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "formats/options.hpp"
#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Gives pieces of the input, cut anywhere and valid until the next call, then an empty one. It is
/// not called again after that.
using ByteSource = std::function<std::string_view()>;

/// Input that can be read in any order.
struct StoredBytes {
  uint64_t size = 0;
  /// Fills `out`, which must not reach past the end.
  std::function<void(uint64_t offset, std::span<char> out)> read;
};

struct RowBatch {
  size_t size() const { return lines.size(); }
  Row row(size_t index) const { return Row(values).subspan(index * width, width); }
  void clear() {
    values.clear();
    lines.clear();
    scratch.reset();
  }

  size_t width = 0;
  ChargedVector<Datum> values;
  ChargedVector<uint64_t>
      lines;  ///< Where each row ends, from 1; its number if there are no lines.
  Scratch scratch;
};

/// Decodes rows, in order. An error's context is like `line 3, column id: "x"`.
class Reader {
 public:
  virtual ~Reader() = default;

  /// Valid until the next call; null at the end. The source is only used on the calling thread.
  virtual const RowBatch* next() = 0;
};

/// `columns` and `environment` must outlive the reader. `stored` are the bytes of `source`, if they
/// are in a file: formats that keep their index at the end then need not hold them in memory.
std::unique_ptr<Reader> make_reader(const Options& options, std::span<const NamedType> columns,
                                    const Environment& environment, ByteSource source,
                                    std::optional<StoredBytes> stored = {});

/// A value as an error shows it: in quotes, and cut short.
std::string quote_for_error(std::string_view value);

}  // namespace tine::formats
