#include "observer/freezer.hpp"

#include <pthread.h>

#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "base/pace.hpp"
#include "base/transaction_cores.hpp"
#include "memory/accounting.hpp"
#include "memory/fork.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/transaction_manager.hpp"
#include "observer/chunk_tender.hpp"
#include "observer/layout_advisor.hpp"
#include "storage/reorganise.hpp"

namespace tine::observer {

class Freezer::Impl {
 public:
  Impl(mvcc::TransactionManager& manager, const FreezerOptions& options)
      : manager_(manager),
        tools_{mvcc::Maintenance(manager), AccessObserver(options.observer), PlacementPolicy(),
               options.copy_on_write, options.patience} {
    manager.state().hot_placement = options.copy_on_write ? Placement::Paged : Placement::Copied;
    manager.state().freeze_bulk_loads = !tools_.observer.is_off();
    if (options.cycle.count() > 0)
      thread_ = std::jthread(
          [this, cycle = options.cycle](const std::stop_token& stop) { run(stop, cycle); });
  }

  std::string_view observer_name() const { return tools_.observer.name(); }

  void run_cycle(const std::stop_token& stop) {
    const std::lock_guard lock(cycle_mutex_);
    tools_.placement.note_forks(forks_so_far());
    // What is not carried over belongs to relations that are gone.
    std::map<uint64_t, RelationHistory> before = std::exchange(relations_, {});
    for (const std::shared_ptr<mvcc::Relation>& relation : manager_.relations()) {
      if (relation->is_dropped()) continue;
      if (auto known = before.extract(relation->id())) relations_.insert(std::move(known));
      tend(*relation, relations_[relation->id()], stop);
    }
    before.clear();
    ++cycles_;
    manager_.collect_garbage();
    tend_memory_pools();
  }

  void freeze_now(mvcc::Relation& relation, const Interrupt* interrupt) {
    mvcc::Maintenance maintenance(manager_);
    const MemoryLoan loan;
    const auto for_each_chunk = [&](auto action) {
      manager_.collect_garbage();
      for (uint32_t number = 0, count = relation.table().chunk_count(); number < count; ++number) {
        if (interrupt) interrupt->check();
        if (!make_room()) return;
        const mvcc::Maintenance::Pin pin(maintenance);
        if (storage::Chunk* const chunk = relation.table().chunk(number)) action(*chunk);
      }
    };
    for_each_chunk([&](storage::Chunk& chunk) {
      const bool sparse =
          chunk.capacity() >= storage::kBlockRows && chunk.deleted_count() > chunk.size() / 2;
      if (!sparse) return;
      close_tail(relation, chunk);
      while (maintenance.evacuate(relation, chunk) > 0) {
      }
    });
    for_each_chunk([&](storage::Chunk& chunk) {
      if (maintenance.drop_if_empty(relation, chunk)) return;
      storage::release_discarded(relation.table(), chunk, relation.table().discarded_columns());
      for (storage::ColumnId column = 0; column < chunk.column_count(); ++column)
        maintenance.freeze(relation, chunk, column, storage::Access::Scans);
      maintenance.free_anchors(relation, chunk, true);
    });
    manager_.collect_garbage();
    trim_memory_pools();
  }

 private:
  static constexpr uint32_t kCyclesPerAdvice = 2;
  /// For one relation in one cycle: some tens of milliseconds of work.
  static constexpr size_t kMostArrangedCells = size_t{16} << 20;

  struct RelationHistory {
    uint32_t scans = 0;
    LayoutAdvisor advisor;
    std::map<uint32_t, ChunkTender> chunks;
  };

  static void close_tail(mvcc::Relation& relation, storage::Chunk& chunk) {
    const ForkGate::Pass pass;
    relation.table().close_tail(chunk);
  }

  /// Replaced vectors would otherwise pile up beside their successors until the end of the pass.
  /// Returns false if a reader keeps them, and replacing more would only make that worse.
  bool make_room() const {
    const auto piles_up = [&] { return manager_.state().retired_bytes > memory_limit() / 64; };
    if (!piles_up() || !memory_is_tight()) return true;
    manager_.collect_garbage();
    return !piles_up() || memory_left() > 0;
  }

  void run(const std::stop_token& stop, std::chrono::milliseconds cycle) {
    pthread_setname_np(pthread_self(), "tine-freezer");
    std::mutex mutex;
    std::condition_variable_any stopped;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, paced(cycle), [&] { return stop.stop_requested(); })) {
      const AwayFromTransactions away;
      run_cycle(stop);
    }
  }

  void learn_layout(mvcc::Relation& relation, LayoutAdvisor& advisor) const {
    storage::Table& table = relation.table();
    const std::lock_guard keeps_columns(table.reorganisation_mutex());
    const storage::AccessCounts sample = table.accesses().take();
    const std::shared_ptr<const storage::Layout> current = table.layout();
    if (current->declared) return;
    const LayoutAdvisor::Situation situation{table.columns(), relation.approximate_rows(),
                                             !tools_.observer.is_off()};
    if (auto better = advisor.advise(sample, situation, *current))
      table.replace_layout(*current, std::move(*better));
  }

  void tend(mvcc::Relation& relation, RelationHistory& history, const std::stop_token& stop) {
    if (cycles_ % kCyclesPerAdvice == 0) learn_layout(relation, history.advisor);
    storage::Table& table = relation.table();
    const std::shared_ptr<const storage::Layout> layout = table.layout();
    const std::vector<storage::ColumnId> discarded = table.discarded_columns();
    size_t arranged = 0;
    const uint32_t scans = table.scans();
    const bool scanned = std::exchange(history.scans, scans) != scans;
    // Freezing needs a little memory in order to free much.
    const MemoryLoan loan;
    for (uint32_t number = 0, count = table.chunk_count(); number < count && !stop.stop_requested();
         ++number) {
      if (!make_room()) return;
      const mvcc::Maintenance::Pin pin(tools_.maintenance);
      storage::Chunk* const chunk = table.chunk(number);
      if (!chunk) {
        history.chunks.erase(number);
        continue;
      }
      try {
        storage::release_discarded(table, *chunk, discarded);
        ChunkTender& tender = history.chunks[number];
        tender.tend(tools_, relation, *chunk, scanned || table.scans() != scans);
        if (arranged < kMostArrangedCells) arranged += tender.arrange(table, *chunk, *layout);
      } catch (const std::exception&) {
        // Every step is all or nothing, and none is needed: it is tried again in a later cycle.
        history.chunks.erase(number);
      }
    }
  }

  mvcc::TransactionManager& manager_;
  Tools tools_;
  std::mutex cycle_mutex_;
  uint64_t cycles_ = 0;
  std::map<uint64_t, RelationHistory> relations_;
  std::jthread thread_;
};

Freezer::Freezer(mvcc::TransactionManager& manager, const FreezerOptions& options)
    : impl_(std::make_unique<Impl>(manager, options)) {}
Freezer::~Freezer() = default;

std::string_view Freezer::observer_name() const { return impl_->observer_name(); }
void Freezer::run_cycle() { impl_->run_cycle({}); }
void Freezer::freeze_now(mvcc::Relation& relation, const Interrupt* interrupt) {
  impl_->freeze_now(relation, interrupt);
}

}  // namespace tine::observer
