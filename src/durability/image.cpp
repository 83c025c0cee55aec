#include "durability/image.hpp"

#include <algorithm>
#include <mutex>
#include <unordered_map>

#include "base/parallel.hpp"
#include "catalog/record.hpp"
#include "catalog/table.hpp"
#include "durability/format.hpp"
#include "durability/manifest.hpp"
#include "memory/accounting.hpp"
#include "memory/charged.hpp"
#include "mvcc/recovery.hpp"
#include "mvcc/relation.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

constexpr size_t kImagePieceBytes = size_t{256} << 10;
/// A pack with less than this share still in use is given up, and the rest written again.
constexpr double kLeastPackUse = 0.25;
/// So is one of which columns that have just been dropped take more than this share.
constexpr double kMostDroppedShare = 1.0 / 16;

/// One file of the image, sent in pieces of even size.
class ImageStream {
 public:
  ImageStream(ImageFile file, ImageSink sink) : sink_(sink), piece_(1, static_cast<char>(file)) {}

  void append(std::string_view bytes) {
    size_ += bytes.size();
    while (!bytes.empty()) {
      const std::string_view part = bytes.substr(0, kImagePieceBytes - piece_.size());
      piece_ += part;
      bytes.remove_prefix(part.size());
      if (piece_.size() == kImagePieceBytes) flush();
    }
  }

  void flush() {
    if (piece_.size() > 1) sink_(piece_);
    piece_.resize(1);
  }

  uint64_t size() const { return size_; }

 private:
  ImageSink sink_;
  std::string piece_;
  uint64_t size_ = 0;
};

/// The blobs of the previous checkpoint that the next one refers to, and does not write again.
class ReusableBlobs {
 public:
  ReusableBlobs(const Manifest& previous, std::span<const catalog::Table* const> tables) {
    for (const SavedChunk& chunk : previous.chunks) {
      // A hot vector's id was drawn in a child, and the main process has gone on to draw the same.
      for (const SavedVector& vector : chunk.vectors)
        if (vector.has_blob() && !vector.was_hot) by_id_[vector.id] = vector;
    }
    BytesByPack used = used_bytes(tables);
    BytesByPack dropped = dropped_bytes(previous, tables);
    std::erase_if(by_id_, [&](const auto& entry) {
      const uint64_t pack = entry.second.pack;
      const auto size = static_cast<double>(previous.packs.at(pack));
      return used[pack] < kLeastPackUse * size || dropped[pack] > kMostDroppedShare * size;
    });
  }

  const SavedVector* find(const storage::Vector& vector) const {
    if (!vector.is_frozen() || vector.is_constant()) return nullptr;
    const auto found = by_id_.find(vector.frozen().header().id);
    return found == by_id_.end() ? nullptr : &found->second;
  }

 private:
  using BytesByPack = std::unordered_map<uint64_t, double>;

  BytesByPack used_bytes(std::span<const catalog::Table* const> tables) const {
    BytesByPack bytes;
    for (const catalog::Table* table : tables) {
      table->relation->table().for_each_chunk([&](const storage::Chunk& chunk) {
        for (size_t column = 0; column < table->columns.size(); ++column) {
          const SavedVector* const saved = find(chunk.vector(column));
          if (saved && !table->columns[column].dropped) bytes[saved->pack] += saved->size;
        }
      });
    }
    return bytes;
  }

  static BytesByPack dropped_bytes(const Manifest& previous,
                                   std::span<const catalog::Table* const> tables) {
    std::unordered_map<uint64_t, const catalog::Table*> by_relation;
    for (const catalog::Table* table : tables) by_relation[table->relation->id()] = table;
    BytesByPack bytes;
    for (const SavedChunk& chunk : previous.chunks) {
      const catalog::Table* const table = by_relation[chunk.relation];
      if (!table) continue;
      for (size_t i = 0; i < std::min(chunk.vectors.size(), table->columns.size()); ++i)
        if (table->columns[i].dropped) bytes[chunk.vectors[i].pack] += chunk.vectors[i].size;
    }
    return bytes;
  }

  std::unordered_map<uint64_t, SavedVector> by_id_;
};

/// About what saving a vector takes beside the vector: its cells and codes, and a blob that grows.
size_t working_bytes(const storage::Chunk& chunk, const storage::Vector& vector) {
  constexpr size_t kBytesPerHotRow = 48;
  if (vector.is_frozen()) return vector.frozen().shares_strings() ? 2 * vector.bytes() : 0;
  return chunk.size() * kBytesPerHotRow + 2 * vector.string_bytes();
}

std::vector<const catalog::Table*> persistent_tables(const catalog::Catalog& catalog) {
  std::vector<const catalog::Table*> tables = catalog.all<catalog::Table>();
  std::erase_if(tables,
                [](const catalog::Table* table) { return !catalog::is_persistent(*table); });
  return tables;
}

class ImageProducer {
 public:
  ImageProducer(const catalog::Catalog& catalog, mvcc::Timestamp timestamp, Manifest previous,
                ImageSink sink)
      : previous_(std::move(previous)),
        tables_(persistent_tables(catalog)),
        reusable_(previous_, tables_),
        view_{timestamp},
        manifest_{.timestamp = timestamp, .next_pack = previous_.next_pack + 2},
        packs_{{ImageFile::FrozenPack, sink}, {ImageFile::HotPack, sink}},
        sink_(sink) {
    catalog.for_each([&](const catalog::Object& object) {
      if (catalog::is_persistent(object))
        manifest_.objects.push_back(catalog::encode_object(object, true));
    });
  }

  void produce() {
    save_chunks();
    finish_packs();
    ImageStream manifest(ImageFile::Manifest, sink_);
    manifest.append(manifest_.encode());
    manifest.flush();
  }

 private:
  void save_chunks() {
    std::vector<std::pair<const catalog::Table*, const storage::Chunk*>> chunks;
    for (const catalog::Table* table : tables_) {
      table->relation->table().for_each_chunk(
          [&](const storage::Chunk& chunk) { chunks.emplace_back(table, &chunk); });
    }
    manifest_.chunks.resize(chunks.size());
    run_in_parallel(chunks.size(), available_cores(), [&](size_t i) {
      manifest_.chunks[i] = save_chunk(*chunks[i].first, *chunks[i].second);
    });
    std::erase_if(manifest_.chunks, [](const SavedChunk& chunk) { return chunk.rows == 0; });
  }

  void finish_packs() {
    for (size_t i = 0; i < std::size(packs_); ++i) {
      packs_[i].flush();
      if (packs_[i].size() > 0) manifest_.packs[previous_.next_pack + i] = packs_[i].size();
    }
    for (const SavedChunk& chunk : manifest_.chunks) {
      for (const SavedVector& vector : chunk.vectors) {
        if (vector.has_blob() && vector.pack < previous_.next_pack)
          manifest_.packs[vector.pack] = previous_.packs.at(vector.pack);
      }
    }
  }

  /// It has no rows if the view sees none.
  SavedChunk save_chunk(const catalog::Table& table, const storage::Chunk& chunk) {
    SavedChunk saved{table.relation->id(), chunk.number(), chunk.size(),
                     mvcc::save_deleted(chunk, view_)};
    if (saved.deleted.empty()) return {};
    if (std::ranges::all_of(saved.deleted, [](uint64_t word) { return word == 0; }))
      saved.deleted.clear();
    // The catalog's columns, since the chunk also has those that an open transaction has added.
    saved.vectors.resize(table.columns.size());
    storage::Encoder encoder;
    for (size_t column = 0; column < saved.vectors.size(); ++column) {
      if (table.columns[column].dropped || chunk.vector(column).is_constant()) continue;
      const SavedVector* const earlier = reusable_.find(chunk.vector(column));
      saved.vectors[column] = earlier ? *earlier : save_vector(chunk, column, encoder);
    }
    return saved;
  }

  SavedVector save_vector(const storage::Chunk& chunk, mvcc::ColumnId column,
                          storage::Encoder& encoder) {
    // A checkpoint must work in a full database, and then it takes one vector at a time.
    const MemoryOverdraft overdraft;
    const size_t bytes = working_bytes(chunk, chunk.vector(column));
    std::unique_lock turn(memory_mutex_);
    const bool has_room = !memory_is_tight(bytes);
    const MemoryCharge charge(bytes);
    if (has_room) turn.unlock();

    const uint32_t hot = chunk.vector(column).is_frozen() ? 0 : 1;
    const std::string_view blob = mvcc::save_column(chunk, column, view_, encoder);
    const SavedVector saved{.id = storage::FrozenVector(blob.data()).header().id,
                            .pack = previous_.next_pack + hot,
                            .offset = append(packs_[hot], blob),
                            .checksum = checksum(blob),
                            .size = static_cast<uint32_t>(blob.size()),
                            .was_hot = hot};
    encoder.release_if_large();
    return saved;
  }

  /// Returns where the blob starts.
  uint64_t append(ImageStream& pack, std::string_view blob) {
    const std::lock_guard lock(sink_mutex_);
    const uint64_t offset = pack.size();
    pack.append(blob);
    return offset;
  }

  const Manifest previous_;
  const std::vector<const catalog::Table*> tables_;
  const ReusableBlobs reusable_;
  const mvcc::ReadView view_;
  Manifest manifest_;
  ImageStream packs_[2];
  ImageSink sink_;
  std::mutex memory_mutex_;
  std::mutex sink_mutex_;
};

}  // namespace

void produce_image(const catalog::Catalog& catalog, mvcc::Timestamp timestamp,
                   std::string_view previous, ImageSink sink) {
  ImageProducer(catalog, timestamp, Manifest::decode(previous, kManifestName), sink).produce();
}

}  // namespace tine::durability
