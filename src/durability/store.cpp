#include "durability/store.hpp"

#include <algorithm>

#include "base/report.hpp"
#include "base/scope_exit.hpp"
#include "catalog/record.hpp"
#include "memory/accounting.hpp"
#include "memory/charged.hpp"

namespace tine::durability {
namespace {

/// True also if a first start was cut short, which leaves at most one segment with no commit.
bool is_new(const Directory& directory) {
  return std::ranges::none_of(directory.list(), [&](const std::string& name) {
    if (name != segment_name(1))
      return name == kManifestName || segment_number(name) || pack_number(name);
    SegmentReader first(directory.open(name), directory.path_of(name), 1);
    std::string payload;
    return first.next(payload) || first.has_later_frame();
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
  void discard() const noexcept { directory_.discard(name_); }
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
  // Recovery must leave room for the log's buffers.
  MemoryCharge buffers(2 * Log::kBatchBytes);
  const auto start_log = [&](SegmentWriter segment) {
    buffers = {};
    const MemoryOverdraft charged_until_now;
    log_ =
        std::make_unique<Log>(*directory_, std::move(segment), options.segment_bytes, transactions);
  };
  if (is_new(*directory_)) {
    start_log(start_new_database(*catalogs.latest()));
    return;
  }
  const Recovered recovered = recover(*directory_, transactions, catalogs, options.recovery);
  manifest_ = recovered.manifest;
  checkpointed_commit_ = manifest_.timestamp;
  checkpointed_log_bytes_ = -static_cast<int64_t>(recovered.log_bytes);
  start_log(open_segment(recovered.segments.back()));
  log_->resume(recovered.segments.back().last_frame);
  if (!log_->failure()) tidy_up(recovered);
}

SegmentWriter Store::start_new_database(const catalog::Catalog& catalog) {
  catalog.for_each([&](const catalog::Object& object) {
    if (catalog::is_persistent(object)) manifest_.objects.push_back(catalog::encode_object(object));
  });
  SegmentWriter segment = SegmentWriter::create(*directory_, 1, 0, 0);
  directory_->sync();
  manifest_.put_in_place(*directory_);
  directory_->sync();
  return segment;
}

SegmentWriter Store::open_segment(const Recovered::Segment& segment) const {
  const std::string name = segment_name(segment.header.number);
  std::unique_ptr<File> file = directory_->open(name);
  if (!file) throw damaged(directory_->path_of(name), 0, "it has vanished");
  return {std::move(file), segment.header, segment.end};
}

/// Removes what a crash left behind, and the room that segments of format 1 keep reserved.
void Store::tidy_up(const Recovered& recovered) noexcept {
  try {
    remove_unused_files();
    for (const std::string& name : directory_->list())
      if (is_unfinished(name)) directory_->remove(name);
    for (Recovered::Segment segment :
         std::span(recovered.segments).first(recovered.segments.size() - 1)) {
      segment.end += SegmentWriter::frame_size(0);  // The one that announces the next segment.
      open_segment(segment).trim();
    }
  } catch (const Error& error) {
    report("{}", error.message);
  }
}

void Store::checkpoint(Imager imager) {
  const std::lock_guard turn(checkpoint_mutex_);
  const MemoryOverdraft must_work_when_full;
  const Log::Cut cut = log_->start_new_segment();
  const uint64_t log_bytes = log_->bytes_written();
  Manifest next = write_image(imager, cut);
  directory_->sync();
  manifest_ = std::move(next);
  checkpointed_commit_ = manifest_.timestamp;
  checkpointed_log_bytes_ = static_cast<int64_t>(log_bytes);
  ++checkpoints_;
  remove_unused_files();
}

Manifest Store::write_image(Imager imager, Log::Cut cut) {
  const std::string previous = manifest_.encode();
  PackWriter packs[] = {{*directory_, manifest_.next_pack}, {*directory_, manifest_.next_pack + 1}};
  // A checkpoint that fails while it is published may be on disk all the same, so no later one may
  // use its names.
  manifest_.next_pack += std::size(packs);
  ScopeExit discard([&] { std::ranges::for_each(packs, &PackWriter::discard); });

  log_->set_checkpointing(true);
  const ScopeExit done([&] { log_->set_checkpointing(false); });

  std::string encoded;
  imager(cut.last_before, previous, [&](std::string_view piece) {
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
  next.first_segment = cut.first_needed;
  next.put_in_place(*directory_);
  discard.dismiss();
  last_checkpoint_bytes_ = packs[0].size() + packs[1].size() + encoded.size();
  return next;
}

void Store::remove_unused_files() {
  for (const std::string& name : directory_->list()) {
    const std::optional<uint64_t> segment = segment_number(name);
    const std::optional<uint64_t> pack = pack_number(name);
    if ((segment && *segment < manifest_.first_segment) ||
        (pack && !manifest_.packs.contains(*pack)))
      directory_->remove(name);
  }
}

Store::Statistics Store::statistics() const {
  const int64_t checkpointed = checkpointed_log_bytes_;
  return {checkpoints_, last_checkpoint_bytes_, log_->bytes_written() - checkpointed,
          checkpointed_commit_};
}

}  // namespace tine::durability
