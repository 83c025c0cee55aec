#include "durability/image.hpp"

#include <algorithm>
#include <unordered_map>

#include "catalog/record.hpp"
#include "catalog/table.hpp"
#include "durability/format.hpp"
#include "durability/manifest.hpp"
#include "mvcc/recovery.hpp"
#include "mvcc/relation.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

constexpr size_t kImagePieceBytes = size_t{256} << 10;
/// A pack with less than this share still in use is given up, and the rest written again.
constexpr double kLeastPackUse = 0.25;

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

class ImageProducer {
 public:
  ImageProducer(const catalog::Catalog& catalog, mvcc::Timestamp timestamp, Manifest previous,
                ImageSink sink)
      : previous_(std::move(previous)),
        view_{timestamp},
        manifest_{.timestamp = timestamp, .next_pack = previous_.next_pack + 2},
        packs_{{ImageFile::FrozenPack, sink}, {ImageFile::HotPack, sink}},
        sink_(sink) {
    catalog.for_each([&](const catalog::Object& object) {
      if (!catalog::is_persistent(object) || object.kind == catalog::ObjectKind::Index) return;
      manifest_.objects.push_back(catalog::encode_object(object, true));
      if (const auto* table = object.as<catalog::Table>())
        relations_.push_back(table->relation.get());
    });
  }

  void produce() {
    find_reusable_vectors();
    for (const mvcc::Relation* relation : relations_)
      relation->table().for_each_chunk(
          [&](const storage::Chunk& chunk) { save(*relation, chunk); });
    for (size_t i = 0; i < std::size(packs_); ++i) {
      packs_[i].flush();
      if (packs_[i].size() > 0) manifest_.packs[previous_.next_pack + i] = packs_[i].size();
    }
    ImageStream manifest(ImageFile::Manifest, sink_);
    manifest.append(manifest_.encode());
    manifest.flush();
  }

 private:
  void find_reusable_vectors() {
    for (const SavedChunk& chunk : previous_.chunks) {
      // A hot vector's id was drawn in a child, and the main process has gone on to draw the same.
      for (const SavedVector& vector : chunk.vectors)
        if (!vector.was_hot) reusable_[vector.id] = vector;
    }
    std::unordered_map<uint64_t, double> used_bytes;
    for (const mvcc::Relation* relation : relations_) {
      relation->table().for_each_chunk([&](const storage::Chunk& chunk) {
        for (const mvcc::ColumnId column : relation->table().all_columns()) {
          if (const SavedVector* saved = find_saved(chunk.vector(column)))
            used_bytes[saved->pack] += saved->size;
        }
      });
    }
    std::erase_if(reusable_, [&](const auto& entry) {
      const uint64_t pack = entry.second.pack;
      return used_bytes[pack] < kLeastPackUse * static_cast<double>(previous_.packs[pack]);
    });
  }

  const SavedVector* find_saved(const storage::Vector& vector) const {
    if (!vector.is_frozen()) return nullptr;
    const auto found = reusable_.find(vector.frozen().header().id);
    return found == reusable_.end() ? nullptr : &found->second;
  }

  void save(const mvcc::Relation& relation, const storage::Chunk& chunk) {
    SavedChunk saved{relation.id(), chunk.number(), chunk.size(), mvcc::save_deleted(chunk, view_)};
    if (saved.deleted.empty()) return;
    if (std::ranges::all_of(saved.deleted, [](uint64_t word) { return word == 0; }))
      saved.deleted.clear();
    for (const mvcc::ColumnId column : relation.table().all_columns())
      saved.vectors.push_back(save(chunk, column));
    manifest_.chunks.push_back(std::move(saved));
  }

  SavedVector save(const storage::Chunk& chunk, mvcc::ColumnId column) {
    if (const SavedVector* earlier = find_saved(chunk.vector(column))) {
      manifest_.packs[earlier->pack] = previous_.packs[earlier->pack];
      return *earlier;
    }
    const uint32_t hot = chunk.vector(column).is_frozen() ? 0 : 1;
    const std::string_view blob = mvcc::save_column(chunk, column, view_, encoder_);
    const SavedVector saved{.id = storage::FrozenVector(blob.data()).header().id,
                            .pack = previous_.next_pack + hot,
                            .offset = packs_[hot].size(),
                            .checksum = checksum(blob),
                            .size = static_cast<uint32_t>(blob.size()),
                            .was_hot = hot};
    packs_[hot].append(blob);
    return saved;
  }

  Manifest previous_;
  const mvcc::ReadView view_;
  Manifest manifest_;
  ImageStream packs_[2];
  ImageSink sink_;
  std::vector<const mvcc::Relation*> relations_;
  std::unordered_map<uint64_t, SavedVector> reusable_;
  storage::Encoder encoder_;
};

}  // namespace

void produce_image(const catalog::Catalog& catalog, mvcc::Timestamp timestamp,
                   std::string_view previous, ImageSink sink) {
  ImageProducer(catalog, timestamp, Manifest::decode(previous, kManifestName), sink).produce();
}

}  // namespace tine::durability
