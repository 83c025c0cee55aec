#include "durability/recovery.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>

#include "base/parallel.hpp"
#include "catalog/physical.hpp"
#include "durability/log_reader.hpp"
#include "durability/restored_state.hpp"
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

  void load(Reporter& reporter) {
    blaming_manifest([&] {
      for (const std::string& object : manifest_.objects) state_.put_object(object);
    });
    run_in_parallel(manifest_.chunks.size(), available_cores(), [&](size_t number) {
      reporter.report("loading chunk {} of {}", number + 1, manifest_.chunks.size());
      load_chunk(manifest_.chunks[number]);
    });
  }

 private:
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
      read_vector(directory_, *packs_.at(vector.pack), vector, blob);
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

void rebuild_indexes(const RestoredState& state, Reporter& reporter) {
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
  run_in_parallel(jobs.size(), available_cores(), [&](size_t number) {
    catalog::Index& index = *jobs[number].index;
    reporter.report("building index {} of {}, \"{}\"", number + 1, jobs.size(), index.name);
    index.tree = mvcc::build_index(*jobs[number].relation, catalog::index_spec(index));
  });
  for (const Job& job : jobs) mvcc::attach_index(job.index->tree);
}

}  // namespace

Recovered recover(const Directory& directory, mvcc::TransactionManager& transactions,
                  catalog::CatalogStore& catalogs, const Progress& progress) {
  std::optional<Manifest> manifest = Manifest::read(directory);
  if (!manifest) throw damaged(directory.path_of(kManifestName), 0, "the file is missing");
  LogReader log(directory, manifest->first_segment, LogReader::Tail::Settled);
  Reporter reporter(progress);
  RestoredState state(transactions, catalogs);
  CheckpointLoader(directory, *manifest, state).load(reporter);

  constexpr uint64_t kCommitsPerReport = 4096;
  uint64_t commits = 0;
  transactions.set_last_commit(log.read(manifest->timestamp, [&](std::string_view record) {
    state.replay(record);
    if (++commits % kCommitsPerReport == 0) reporter.report("replayed {} commits", commits);
  }));

  rebuild_indexes(state, reporter);
  state.publish();
  const LogReader::Segment& last = log.segments().back();
  return {*std::move(manifest), last.reader.header(), last.end, log.bytes_read(), commits};
}

}  // namespace tine::durability
