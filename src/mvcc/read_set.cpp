#include "mvcc/read_set.hpp"

#include <algorithm>

#include "mvcc/index_state.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/restriction.hpp"

namespace tine::mvcc {
namespace {

/// Whether a key lies on the inner side of a range's lower bound (`side` 1) or upper bound (-1).
bool within(index::Key key, index::Bound bound, int side) {
  const int order = key.substr(0, bound.prefix.size()).compare(bound.prefix);
  return order == 0 ? bound.inclusive : (order > 0) == (side > 0);
}

Chains chains_of(const Relation& relation, RowId row) {
  return {*relation.table().chunk(storage::chunk_of(row)), storage::slot_of(row)};
}

enum class Side : uint8_t { Before, After };

/// The id that a row had before a commit that changed it, or has after it: the commit may also have
/// moved it, earlier or later.
RowId id_beside(const Version& change, RowId row, Side side) {
  while (true) {
    const Move* move = nullptr;
    chains_of(*change.relation, row).visit_while([&](const Version& version) {
      const bool leads_on = side == Side::Before ? version.is_arrival() : version.is_departure();
      if (leads_on && version.owner == change.owner) move = version.move();
      // A departure can only be the newest version.
      return side == Side::Before && version.owner->stamp >= change.owner->stamp;
    });
    if (!move) return row;
    row = side == Side::Before ? move->source : move->destination.load();
  }
}

bool passes(const Version& change, RowId row, Side side,
            std::span<const storage::Restriction> restrictions) {
  if (restrictions.empty()) return true;
  const Relation& relation = *change.relation;
  const ReadView view{change.owner->stamp - (side == Side::Before ? 1 : 0)};
  if (!relation.read(view, row, {}, nullptr)) row = id_beside(change, row, side);
  return std::ranges::all_of(restrictions, [&](const storage::Restriction& restriction) {
    Datum value;
    return relation.read(view, row, {&restriction.column, 1}, &value) &&
           satisfies(restriction, relation.table().physical(restriction.column), value);
  });
}

}  // namespace

void ReadSet::clear() {
  if (!rows_.empty()) row_filter_ = {};
  rows_.clear();
  if (!moved_rows_.empty()) moved_rows_.clear();
  sorted_rows_ = 0;
  if (predicate_relations_ == 0) return;
  predicate_relations_ = 0;
  ranges_.clear();
  scans_.clear();
  scratch_.reset();
}

std::string_view ReadSet::keep(std::string_view bytes) {
  char* const copy = scratch_.allocate(bytes.size());
  return {copy, bytes.copy(copy, bytes.size())};
}

uint32_t ReadSet::add_range(const Index& index, index::Bound lower, index::Bound upper,
                            bool backward, ColumnMask columns) {
  if (ranges_.size() == kMostPredicates) {
    add_whole(index.relation(), columns);
    return kNoRange;
  }
  predicate_relations_ |= uint64_t{1} << relation_bit(index.relation().id());
  lower.prefix = keep(lower.prefix);
  upper.prefix = keep(upper.prefix);
  ranges_.push_back({&index, lower, upper, columns, kNoRow, backward, false});
  return ranges_.size() - 1;
}

void ReadSet::complete_ranges() {
  for (RangeRead& range : ranges_) range.whole = true;
}

void ReadSet::add_scan(const Relation& relation, const storage::ScanSpec& spec) {
  const std::span given(spec.restrictions, spec.restriction_count);
  ColumnMask columns = column_mask({spec.columns, spec.column_count});
  for (const storage::Restriction& restriction : given) columns |= column_bit(restriction.column);
  if (given.empty() || scans_.size() >= kMostPredicates) return add_whole(relation, columns);

  const auto kept = scratch_.allocate_array<storage::Restriction>(given.size());
  size_t count = 0;
  for (storage::Restriction restriction : given) {
    // Its context will be gone by the commit; without it the predicate only covers more.
    if (restriction.comparison == storage::Comparison::Predicate) continue;
    const auto operands = scratch_.allocate_array<Datum>(storage::operands_of(restriction));
    std::copy_n(restriction.operands, operands.size(), operands.begin());
    for (Datum& operand : operands) {
      if (storage::is_long_string(relation.table().physical(restriction.column), operand))
        operand.string = String(keep(operand.string.view()));
    }
    restriction.operands = operands.data();
    kept[count++] = restriction;
  }
  predicate_relations_ |= uint64_t{1} << relation_bit(relation.id());
  scans_.push_back({&relation, kept.first(count), columns});
}

void ReadSet::add_whole(const Relation& relation, ColumnMask columns) {
  predicate_relations_ |= uint64_t{1} << relation_bit(relation.id());
  const auto known = std::find_if(scans_.rbegin(), scans_.rend(), [&](const ScanRead& read) {
    return read.relation == &relation && read.restrictions.empty();
  });
  if (known == scans_.rend()) {
    scans_.push_back({&relation, {}, columns});
  } else {
    known->columns |= columns;
  }
}

bool ReadSet::conflicts_with(const WriteSet& commit) {
  // They lie in another core's cache, so the first few lines are asked for together.
  constexpr size_t kStepsPerLine = 64 / sizeof(UndoStep);
  for (size_t i = 0; i < std::min(commit.steps.size(), 12 * kStepsPerLine); i += kStepsPerLine)
    __builtin_prefetch(&commit.steps[i]);
  return std::ranges::any_of(commit.steps,
                             [&](const UndoStep& step) { return conflicts_with(step); });
}

bool ReadSet::conflicts_with(const UndoStep& step) {
  if (step.kind == StepKind::Lock || step.kind >= StepKind::Record) return false;
  const bool check_rows = (step.kind == StepKind::Update || step.kind == StepKind::Delete) &&
                          (step.is_batch || may_have_row(step.row_hash));
  const bool check_predicates = (predicate_relations_ >> step.relation_bit & 1) != 0;
  if (!check_rows && !check_predicates) return false;
  bool hit = false;
  for_each_row(*step.version, [&](RowId row) {
    hit = hit || (check_rows && hits_row(*step.version, row)) ||
          (check_predicates && hits_predicate(*step.version, row));
  });
  return hit;
}

bool ReadSet::may_have_row(uint32_t hash) const {
  return (row_filter_[hash / 64 % row_filter_.size()] >> hash % 64 & 1) != 0;
}

bool ReadSet::hits_predicate(const Version& version, RowId row) const {
  // The row lies in another core's cache, and a loop reads many ranges of one index.
  const Index* encoded_for = nullptr;
  index::KeyBuffer key;
  for (const RangeRead& read : ranges_) {
    if (!may_hit(read, version)) continue;
    if (version.kind == StepKind::InsertChunk) return true;
    if (std::exchange(encoded_for, read.index) != read.index) {
      key.truncate(0);
      read.index->state().encode_stored(row, key);
    }
    if (contains(read, key.key())) return true;
  }
  return std::ranges::any_of(scans_,
                             [&](const ScanRead& read) { return hits(read, version, row); });
}

std::optional<ColumnMask> ReadSet::columns_read(const Relation& relation, RowId row) {
  constexpr size_t kWorthSorting = 128;
  const uint32_t hash = hash_row(relation.id(), row);
  if (!may_have_row(hash)) return std::nullopt;
  std::span<const RowRead> candidates = rows_;
  if (rows_.size() >= kWorthSorting) {
    if (std::exchange(sorted_rows_, rows_.size()) != rows_.size())
      std::ranges::sort(rows_, {}, &RowRead::hash);
    const auto same = std::ranges::equal_range(rows_, hash, {}, &RowRead::hash);
    candidates = {same.begin(), same.end()};
  }
  std::optional<ColumnMask> columns;
  for (const RowRead& read : candidates)
    if (read.row == row && read.relation == &relation) columns = columns.value_or(0) | read.columns;
  if (const auto moved = moved_rows_.find({&relation, row}); moved != moved_rows_.end())
    columns = columns.value_or(0) | moved->second;
  return columns;
}

bool ReadSet::hits_row(const Version& version, RowId row) {
  const std::optional<ColumnMask> columns = columns_read(*version.relation, row);
  if (!columns) return false;
  return version.affects(*columns) || (version.is_move && hits_after_move(version, *columns));
}

/// Commits are checked newest first, so those that changed the row at its new id have been passed
/// already, and are found through its versions. Those still to come find the new id noted.
bool ReadSet::hits_after_move(const Version& departure, ColumnMask columns) {
  const Relation& relation = *departure.relation;
  const ReadView before_move{departure.owner->stamp - 1};
  bool hit = false;
  for (const Version* move = &departure; move && !hit;) {
    const RowId row = std::exchange(move, nullptr)->move()->destination;
    const auto [noted, is_new] = moved_rows_.try_emplace({&relation, row}, 0);
    if (!is_new && (noted->second & columns) == columns) break;
    noted->second |= columns;
    add_to_filter(hash_row(relation.id(), row));
    for_each_unseen(chains_of(relation, row), before_move, [&](const Version& version, StepKind) {
      if (!version.owner->committed()) return;
      hit |= version.affects(columns);
      if (version.is_departure()) move = &version;
    });
  }
  return hit;
}

bool ReadSet::may_hit(const RangeRead& read, const Version& version) {
  return &read.index->relation() == version.relation && (read.whole || read.last != kNoRow) &&
         version.affects(read.columns | column_mask(read.index->columns()));
}

bool ReadSet::contains(const RangeRead& read, index::Key key) {
  if (!within(key, read.lower, 1) || !within(key, read.upper, -1)) return false;
  if (read.whole) return true;
  index::KeyBuffer last;
  read.index->state().encode_stored(read.last, last);
  return within(key, {last.key()}, read.backward ? 1 : -1);
}

bool ReadSet::hits(const ScanRead& read, const Version& version, RowId row) {
  if (read.relation != version.relation) return false;
  if (version.kind == StepKind::InsertChunk) return true;
  return version.affects(read.columns) && (passes(version, row, Side::Before, read.restrictions) ||
                                           passes(version, row, Side::After, read.restrictions));
}

}  // namespace tine::mvcc
