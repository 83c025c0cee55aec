#include "mvcc/relation.hpp"

#include <algorithm>
#include <random>
#include <utility>

#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {

Relation::Relation(SharedState& shared, uint64_t id, std::string name,
                   std::vector<ColumnSpec> columns)
    : lock_id(id),
      id_(id),
      table_(std::make_unique<storage::Table>(shared, std::move(columns))),
      state_(std::make_unique<RelationState>(shared, *this, std::move(name))) {}

Relation::~Relation() = default;

std::span<const ColumnSpec> Relation::columns() const { return table_->columns(); }

bool Relation::read(const ReadView& view, RowId row, Columns columns, Datum* out) const {
  return read_row(*table_, view, row, columns, out);
}

void Relation::drop() {
  state_->dropped = true;
  state_->shared.abandoned.add(shared_from_this());
}

bool Relation::is_dropped() const { return state_->dropped; }

std::string Relation::name() const {
  const std::lock_guard lock(state_->names_mutex);
  return state_->name;
}

void Relation::rename(std::string name) {
  const std::lock_guard lock(state_->names_mutex);
  state_->name = std::move(name);
}

void Relation::set_columns(std::vector<ColumnSpec> columns) {
  table_->set_columns(std::move(columns));
  state_->fit_to_columns();
}

void Relation::discard_column(ColumnId column) {
  state_->shared.abandoned.add(shared_from_this(), column);
}

void Relation::set_not_null(ColumnId column, bool not_null) {
  if (!not_null && !columns()[column].nullable)
    throw internal_error("the column has no room for NULLs");
  state_->not_null[column] = not_null;
}

bool Relation::has_indexes() const { return !state_->index_list().indexes.empty(); }

uint64_t Relation::approximate_rows() const {
  const ForkGate::Pass keeps_chunks_alive;
  return table_->row_count();
}

uint64_t Relation::change_count() const {
  const ForkGate::Pass keeps_chunks_alive;
  uint64_t count = state_->other_changes;
  table_->for_each_chunk([&](const storage::Chunk& chunk) { count += chunk.write_count(); });
  return count;
}

uint64_t Relation::forks_before_last_commit() const { return state_->forks_before_last_commit; }

void Relation::sample(const ReadView& view, uint64_t count, RowSink& sink, uint32_t run) const {
  const Columns all = table_->all_columns();
  const uint64_t rows = approximate_rows();
  if (rows <= count) run = 1;
  // One pick at random in each stratum, since a fixed stride would echo periodic data.
  const double stratum =
      rows <= count ? 1 : static_cast<double>(rows) * run / static_cast<double>(count + 1);
  std::minstd_rand random;
  const auto pick_in = [&](uint64_t number) {
    const auto first = static_cast<uint64_t>(static_cast<double>(number) * stratum);
    const auto size = static_cast<uint64_t>(static_cast<double>(number + 1) * stratum) - first;
    return first + (size > run ? random() % (size - run + 1) : 0);
  };

  std::vector<Datum> values(all.size() * run);
  uint64_t number = 0;
  uint64_t pick = pick_in(number);
  uint64_t first_slot = 0;
  table_->for_each_chunk([&](const storage::Chunk& chunk) {
    const uint32_t size = chunk.size();
    for (; pick < first_slot + size; pick = pick_in(++number)) {
      const uint32_t slot = pick - first_slot;
      bool visible = slot + run <= size;
      for (uint32_t i = 0; i < run && visible; ++i)
        visible = read(view, storage::row_id(chunk.number(), slot + i), all,
                       values.data() + i * all.size());
      for (uint32_t i = 0; i < run && visible; ++i)
        sink.add_row({values.data() + i * all.size(), all.size()});
    }
    first_slot += size;
  });
}

}  // namespace tine::mvcc
