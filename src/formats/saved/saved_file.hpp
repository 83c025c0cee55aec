#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "formats/reader.hpp"
#include "formats/saved/decompression.hpp"

namespace tine::formats {

/// The content of a file that may be compressed, to be read any number of times. Copies share it.
class SavedFile {
 public:
  explicit SavedFile(StoredBytes bytes);

  Compression compression() const { return compression_; }
  /// The content from its start.
  ByteSource open() const;
  /// The content in any order, unless it is compressed.
  std::optional<StoredBytes> stored() const;
  /// Where the latest read ended, from 0 to 1.
  double progress() const;

 private:
  ByteSource open_compressed() const;

  std::shared_ptr<uint64_t> position_ = std::make_shared<uint64_t>();
  StoredBytes bytes_;
  Compression compression_;
};

/// The first `size` bytes, or all if there are fewer.
std::string read_head(const ByteSource& source, size_t size);

}  // namespace tine::formats
