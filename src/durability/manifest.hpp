#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "durability/directory.hpp"
#include "mvcc/read_view.hpp"

namespace tine::durability {

/// Where a vector's blob lies. Stored as it is.
struct SavedVector {
  /// False for a column that is dropped, or was added after the chunk and has not been written.
  bool has_blob() const { return size > 0; }

  uint64_t id = 0;  ///< FrozenHeader::id.
  uint64_t pack = 0;
  uint64_t offset = 0;
  uint64_t checksum = 0;
  uint32_t size = 0;
  uint32_t was_hot = 0;  ///< Then it is thawed on loading.
};

/// Throws XX001 unless the blob in `pack` has the checksum that it was saved with.
void read_vector(const Directory& directory, const File& pack, const SavedVector& vector,
                 std::string& blob);

struct SavedChunk {
  uint64_t relation = 0;
  uint32_t number = 0;
  uint32_t rows = 0;
  std::vector<uint64_t> deleted;  ///< A bit for each slot; empty if none is set.
  std::vector<SavedVector> vectors;
};

using Packs = std::map<uint64_t, std::unique_ptr<File>>;

/// A checkpoint: the whole database as of one commit, apart from the vectors' bytes.
struct Manifest {
  std::string encode() const;
  /// Throws if `bytes`, the contents of `path`, are damaged or of a newer version.
  static Manifest decode(std::string_view bytes, const std::string& path);
  /// Nothing if the directory has none.
  static std::optional<Manifest> read(const Directory& directory);
  /// Replaces the directory's, or throws and leaves that as it was. All that it names must be
  /// durable already, and the caller syncs the directory.
  void put_in_place(Directory& directory) const;
  /// Throws XX001 if one is missing.
  Packs open_packs(const Directory& directory) const;

  mvcc::Timestamp timestamp = 0;
  uint64_t first_segment = 1;  ///< All later commits are in this segment or after it.
  uint64_t next_pack = 1;
  std::map<uint64_t, uint64_t> packs;  ///< The size of each that is referred to.
  std::vector<std::string> objects;    ///< Catalog records.
  std::vector<SavedChunk> chunks;
};

}  // namespace tine::durability
