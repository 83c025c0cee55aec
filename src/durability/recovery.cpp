#include "durability/recovery.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>

#include "base/parallel.hpp"
#include "catalog/physical.hpp"
#include "durability/log_reader.hpp"
#include "durability/restored_state.hpp"
#include "memory/accounting.hpp"
#include "mvcc/index.hpp"
#include "mvcc/index_build.hpp"
#include "mvcc/recovery.hpp"
#include "storage/reorganise.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

/// Passes on one message a second, so that a quick recovery says nothing.
class Reporter {
 public:
  explicit Reporter(const Progress& progress) : progress_(progress) {}

  template <class... Args>
  void report(fmt::format_string<Args...> format, Args&&... args) {
    const std::lock_guard lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    if (!progress_ || now - last_ < std::chrono::seconds(1)) return;
    last_ = now;
    progress_(fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  const Progress& progress_;
  std::mutex mutex_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

class CheckpointLoader {
 public:
  CheckpointLoader(const Directory& directory, const Manifest& manifest, RestoredState& state)
      : directory_(directory),
        manifest_(manifest),
        state_(state),
        packs_(manifest.open_packs(directory)) {}

  void load(Reporter& reporter, observer::ReplayTender& tender) {
    blaming_manifest([&] {
      for (const std::string& object : manifest_.objects) state_.put_object(object);
    });
    const std::vector<SavedChunk>& chunks = manifest_.chunks;
    for (size_t begin = 0, end = 0; begin < chunks.size(); begin = end) {
      // In batches, between which memory can be won back.
      for (size_t bytes = 0; end < chunks.size() && bytes <= memory_limit() / 32; ++end)
        bytes += loaded_bytes(chunks[end]);
      run_in_parallel(end - begin, available_cores(), [&](size_t i) {
        const MemoryOverdraft within_one_batch;
        reporter.report("loading chunk {} of {}", begin + i + 1, chunks.size());
        load_chunk(chunks[begin + i]);
      });
      tender.keep_up();
    }
  }

 private:
  static size_t loaded_bytes(const SavedChunk& chunk) {
    size_t bytes = 0;
    for (const SavedVector& vector : chunk.vectors)
      bytes += vector.size + (vector.was_hot ? chunk.rows * sizeof(Datum::wide) : 0);
    return bytes;
  }

  /// For contents that have the right checksum, and still make no sense.
  void blaming_manifest(FunctionRef<void()> work) const {
    try {
      work();
    } catch (const Error& error) {
      if (error.state != sqlstate::kDataCorrupted) throw;
      throw damaged(directory_.path_of(kManifestName), 0, error.message);
    }
  }

  void load_chunk(const SavedChunk& chunk) const {
    std::vector<std::string> buffers(chunk.vectors.size());
    std::vector<std::string_view> blobs;
    std::vector<mvcc::ColumnId> hot;
    for (const SavedVector& vector : chunk.vectors) {
      if (vector.was_hot) hot.push_back(static_cast<mvcc::ColumnId>(blobs.size()));
      std::string& blob = buffers[blobs.size()];
      if (vector.has_blob()) read_vector(directory_, *packs_.at(vector.pack), vector, blob);
      blobs.emplace_back(blob);
    }
    blaming_manifest([&] {
      mvcc::Relation& relation = state_.relation(chunk.relation);
      mvcc::restore_chunk(relation, chunk.number, chunk.rows, blobs, chunk.deleted);
      storage::make_writable(relation.table(), *relation.table().chunk(chunk.number), hot);
    });
  }

  const Directory& directory_;
  const Manifest& manifest_;
  RestoredState& state_;
  const Packs packs_;
};

void rebuild_indexes(const RestoredState& state, Reporter& reporter,
                     observer::ReplayTender& tender) {
  struct Job {
    uint64_t rows;
    mvcc::Relation* relation;
    catalog::Index* index;
  };
  std::vector<Job> jobs;
  for (catalog::Table* table : state.tables()) {
    for (catalog::Index& index : table->indexes)
      jobs.push_back({table->relation->approximate_rows(), table->relation.get(), &index});
  }
  std::ranges::sort(jobs, std::greater(), &Job::rows);
  uint64_t all_rows = 1;
  for (const Job& job : jobs) all_rows += job.rows;
  unsigned cores = available_cores();
  const auto build = [&](size_t number) {
    // Its share of the cores, so that one large index is not left to a single thread.
    const auto threads = static_cast<unsigned>(1 + cores * jobs[number].rows / all_rows);
    catalog::Index& index = *jobs[number].index;
    if (index.tree) return;
    const MemoryReserve reserve;
    reporter.report("building index {} of {}, \"{}\"", number + 1, jobs.size(), index.name);
    index.tree = mvcc::build_index(*jobs[number].relation, catalog::index_spec(index), threads);
  };
  try {
    run_in_parallel(jobs.size(), cores, build);
  } catch (const Error& error) {
    if (error.state != sqlstate::kOutOfMemory) throw;
    // Replay had no indexes, and so left more data hot than the server could.
    tender.shrink_to(0);
    cores = 1;
    run_in_parallel(jobs.size(), cores, build);
  }
  for (const Job& job : jobs) mvcc::attach_index(job.index->tree);
}

}  // namespace

Recovered recover(const Directory& directory, mvcc::TransactionManager& transactions,
                  catalog::CatalogStore& catalogs, const RecoveryOptions& options) {
  std::optional<Manifest> manifest = Manifest::read(directory);
  if (!manifest) throw damaged(directory.path_of(kManifestName), 0, "the file is missing");
  LogReader log(directory, manifest->first_segment, LogReader::Tail::Settled);
  Reporter reporter(options.progress);
  observer::ReplayTender tender(transactions);
  RestoredState state(transactions, catalogs, tender);
  CheckpointLoader(directory, *manifest, state).load(reporter, tender);

  constexpr uint64_t kCommitsPerReport = 4096;
  uint64_t commits = 0;
  transactions.set_last_commit(log.read(manifest->timestamp, [&](std::string_view record) {
    const MemoryOverdraft until_the_tender_looks;
    state.replay(record, log);
    if (++commits % kCommitsPerReport == 0) reporter.report("replayed {} commits", commits);
  }));

  transactions.collect_garbage();
  rebuild_indexes(state, reporter, tender);
  if (memory_is_tight()) tender.shrink_to(memory_limit() / 8 * 7);
  state.sever_from_lost_objects(options.sever);
  state.publish();

  Recovered recovered{*std::move(manifest), {}, log.bytes_read(), commits};
  for (const auto& [reader, end, last_frame] : log.segments())
    recovered.segments.push_back({reader.header(), end, last_frame});
  return recovered;
}

}  // namespace tine::durability
