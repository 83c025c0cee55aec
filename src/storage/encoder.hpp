#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/dictionary.hpp"
#include "storage/frozen_format.hpp"

namespace tine::storage {

class FrozenVector;

enum class Access : uint8_t {
  Scans,       ///< Any encoding will do.
  PointReads,  ///< Transactions read single rows, so no runs, which need a search.
};

/// Compresses columns into frozen blobs, choosing each one's encoding by size. It keeps its
/// buffers from one column to the next.
class Encoder {
 public:
  /// Scans spell runs out, which pays only if they are long.
  static constexpr uint32_t kShortestMeanRun = 32;

  explicit Encoder(uint32_t shortest_mean_run = kShortestMeanRun)
      : shortest_mean_run_(shortest_mean_run) {}

  /// The blob, valid until the next call. Empty if the strings are too long for 32-bit offsets.
  std::string_view encode(const ColumnCells& column, Access access);
  /// A blob in which every row, however many there are, has `value`, which is not NULL.
  std::string_view encode_constant(Physical physical, const Datum& value);
  /// A frozen vector's blob with all its strings in it, valid as long as both it and the last blob.
  std::string_view whole_blob(const FrozenVector& vector);
  /// Ends the last blob's life, and keeps no more than a small buffer for the next.
  void release_if_large() {
    if (blob_.capacity() > size_t{4} << 20) std::string().swap(blob_);
  }

 private:
  bool find_offsets(const ColumnCells& column);
  size_t dictionary_size(const ColumnCells& column, const Dictionary& dictionary) const;

  void write_nulls(const ColumnCells& column);
  void write_codes(const ColumnCells& column, Access access);
  template <class Code>
  void write_runs(uint32_t run_count);
  void write_bit_planes();
  void write_filters(const ColumnCells& column);
  void write_dictionary(const ColumnCells& column, const Dictionary& dictionary);
  void append_dictionary_strings();
  std::string_view finish();
  void write_plain(const ColumnCells& column, size_t string_bytes);

  /// Appends an aligned, zeroed section and notes where it is.
  template <class T>
  T* add_section(uint32_t& offset, size_t count);

  uint32_t shortest_mean_run_;
  FrozenHeader header_{};
  std::vector<uint64_t> codes_;  ///< Each plus `bias_`, and in signed order.
  uint64_t bias_ = 0;
  std::string blob_;
};

}  // namespace tine::storage
