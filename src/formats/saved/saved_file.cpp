#include "formats/saved/saved_file.hpp"

#include <algorithm>
#include <utility>

namespace tine::formats {

SavedFile::SavedFile(StoredBytes bytes)
    : bytes_{bytes.size,
             [position = position_, read = std::move(bytes.read)](uint64_t offset,
                                                                  std::span<char> out) {
               read(offset, out);
               *position = offset + out.size();
             }},
      compression_(compression_of(read_head(open_compressed(), 4))) {}

ByteSource SavedFile::open() const { return decompressing_source(compression_, open_compressed()); }

std::optional<StoredBytes> SavedFile::stored() const {
  return compression_ == Compression::None ? std::optional(bytes_) : std::nullopt;
}

double SavedFile::progress() const {
  return static_cast<double>(*position_) / static_cast<double>(std::max<uint64_t>(bytes_.size, 1));
}

/// Pieces start small, since most readers only look at the start.
ByteSource SavedFile::open_compressed() const {
  return [bytes = bytes_, offset = uint64_t{0}, piece = std::string()]() mutable {
    constexpr uint64_t kSmallestPiece = 16;
    constexpr uint64_t kLargestPiece = 128 << 10;
    piece.resize(std::min(std::clamp(offset, kSmallestPiece, kLargestPiece), bytes.size - offset));
    bytes.read(offset, piece);
    offset += piece.size();
    return std::string_view(piece);
  };
}

std::string read_head(const ByteSource& source, size_t size) {
  std::string head;
  while (head.size() < size) {
    const std::string_view piece = source();
    if (piece.empty()) break;
    head += piece.substr(0, size - head.size());
  }
  return head;
}

}  // namespace tine::formats
