#include "durability/store.hpp"

#include <algorithm>

#include "base/scope_exit.hpp"
#include "catalog/record.hpp"

namespace tine::durability {
namespace {

/// True also if a first start was cut short, which leaves at most one segment with no commit.
bool is_new(const Directory& directory) {
  return std::ranges::none_of(directory.list(), [&](const std::string& name) {
    if (name != segment_name(1))
      return name == kManifestName || segment_number(name) || pack_number(name);
    SegmentReader first(directory.open(name), directory.path_of(name), 1);
    return first.next() || first.has_later_frame();
  });
}

/// A pack file, made when its first bytes come.
class PackWriter {
 public:
  PackWriter(Directory& directory, uint64_t number)
      : directory_(directory), name_(pack_name(number)) {}

  void append(std::string_view bytes) {
    if (!file_) file_ = directory_.create(name_);
    file_->write(size_, bytes);
    size_ += bytes.size();
  }
  void sync() const {
    if (file_) file_->sync();
  }
  /// Gives the room back at once, since the failure may have been a full disk.
  void discard() const noexcept {
    try {
      directory_.remove(name_);
    } catch (const Error& error) {
      fmt::print(stderr, "tine: {}\n", error.message);
    }
  }
  uint64_t size() const { return size_; }

 private:
  Directory& directory_;
  const std::string name_;
  std::unique_ptr<File> file_;
  uint64_t size_ = 0;
};

}  // namespace

Store::Store(std::shared_ptr<Directory> directory, const Options& options,
             mvcc::TransactionManager& transactions, catalog::CatalogStore& catalogs)
    : directory_(std::move(directory)) {
  SegmentWriter segment = [&] {
    if (is_new(*directory_)) return start_new_database(*catalogs.latest(), options.segment_bytes);
    const Recovered recovered = recover(*directory_, transactions, catalogs, options.progress);
    return continue_log(recovered, options.segment_bytes, transactions.last_commit());
  }();
  log_ =
      std::make_unique<Log>(*directory_, std::move(segment), options.segment_bytes, transactions);
}

SegmentWriter Store::start_new_database(const catalog::Catalog& catalog, uint64_t segment_bytes) {
  catalog.for_each([&](const catalog::Object& object) {
    if (catalog::is_persistent(object)) manifest_.objects.push_back(catalog::encode_object(object));
  });
  SegmentWriter segment = SegmentWriter::create(*directory_, 1, 0, segment_bytes);
  manifest_.publish(*directory_);
  return segment;
}

SegmentWriter Store::continue_log(const Recovered& recovered, uint64_t segment_bytes,
                                  mvcc::Timestamp last_commit) {
  manifest_ = recovered.manifest;
  checkpointed_log_bytes_ = -static_cast<int64_t>(recovered.log_bytes);
  const uint64_t number = recovered.last_segment.number;
  SegmentWriter last(directory_->open(segment_name(number)), recovered.last_segment,
                     recovered.last_segment_end);
  // After a kill, what recovery has read may be in the kernel's cache alone.
  last.sync();
  // A new segment, since the rest of a torn frame may lie beyond the old one's end.
  SegmentWriter next = SegmentWriter::create(*directory_, number + 1, last.end(), segment_bytes);
  last.append_empty(FrameKind::Continued, last_commit + 1);
  remove_unused_files();
  return next;
}

void Store::checkpoint(Imager imager) {
  const std::lock_guard turn(checkpoint_mutex_);
  const Log::Cut cut = log_->start_new_segment();
  const uint64_t log_bytes = log_->bytes_written();
  Manifest next = write_image(imager, cut.last_before);
  next.first_segment = cut.segment;
  next.publish(*directory_);
  manifest_ = std::move(next);
  checkpointed_log_bytes_ = static_cast<int64_t>(log_bytes);
  ++checkpoints_;
  remove_unused_files();
}

Manifest Store::write_image(Imager imager, mvcc::Timestamp at_least) {
  const std::string previous = manifest_.encode();
  PackWriter packs[] = {{*directory_, manifest_.next_pack}, {*directory_, manifest_.next_pack + 1}};
  // A checkpoint that fails while it is published may be on disk all the same, so no later one may
  // use its names.
  manifest_.next_pack += std::size(packs);
  ScopeExit discard([&] { std::ranges::for_each(packs, &PackWriter::discard); });

  std::string encoded;
  imager(at_least, previous, [&](std::string_view piece) {
    const auto file = static_cast<ImageFile>(piece.front());
    piece.remove_prefix(1);
    if (file == ImageFile::Manifest) {
      encoded += piece;
    } else {
      packs[static_cast<size_t>(file)].append(piece);
    }
  });
  Manifest next = Manifest::decode(encoded, directory_->path_of(kManifestName));
  std::ranges::for_each(packs, &PackWriter::sync);
  directory_->sync();
  // The snapshot may hold commits that the log has yet to write, or never will.
  log_->await(next.timestamp);
  discard.dismiss();
  last_checkpoint_bytes_ = packs[0].size() + packs[1].size() + encoded.size();
  return next;
}

void Store::remove_unused_files() {
  for (const std::string& name : directory_->list()) {
    const std::optional<uint64_t> segment = segment_number(name);
    const std::optional<uint64_t> pack = pack_number(name);
    // Once the log runs, an unfinished file may be its next segment.
    if ((segment && *segment < manifest_.first_segment) ||
        (pack && !manifest_.packs.contains(*pack)) || (!log_ && is_unfinished(name)))
      directory_->remove(name);
  }
}

Store::Statistics Store::statistics() const {
  const int64_t checkpointed = checkpointed_log_bytes_;
  return {checkpoints_, last_checkpoint_bytes_, log_->bytes_written() - checkpointed};
}

}  // namespace tine::durability
