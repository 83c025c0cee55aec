#include "mvcc/read_set.hpp"

#include <algorithm>

#include "mvcc/index_state.hpp"
#include "mvcc/relation.hpp"
#include "storage/restriction.hpp"

namespace tine::mvcc {
namespace {

/// Whether a key lies on the inner side of a range's lower bound (`side` 1) or upper bound (-1).
bool within(index::Key key, index::Bound bound, int side) {
  const int order = key.substr(0, bound.prefix.size()).compare(bound.prefix);
  return order == 0 ? bound.inclusive : (order > 0) == (side > 0);
}

bool passes_at(Timestamp timestamp, const Version& version,
               std::span<const storage::Restriction> restrictions) {
  return std::ranges::all_of(restrictions, [&](const storage::Restriction& restriction) {
    const Relation& relation = *version.relation;
    Datum value;
    return relation.read({timestamp}, version.row, {&restriction.column, 1}, &value) &&
           satisfies(restriction, relation.table().physical(restriction.column), value);
  });
}

}  // namespace

void ReadSet::clear() {
  if (!rows_.empty()) row_filter_ = {};
  rows_.clear();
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
  return std::ranges::any_of(commit.steps, [&](const Step& step) {
    if (step.kind == StepKind::Lock || step.kind >= StepKind::Record) return false;
    if ((step.kind == StepKind::Update || step.kind == StepKind::Delete) && hits_row(step))
      return true;
    if ((predicate_relations_ >> step.relation_bit & 1) == 0) return false;
    const auto is_hit = [&](const auto& read) { return hits(read, *step.version); };
    return std::ranges::any_of(ranges_, is_hit) || std::ranges::any_of(scans_, is_hit);
  });
}

bool ReadSet::hits_row(const Step& step) {
  constexpr size_t kWorthSorting = 128;
  if ((row_filter_[step.row_hash / 64 % row_filter_.size()] >> step.row_hash % 64 & 1) == 0)
    return false;
  std::span<const RowRead> candidates = rows_;
  if (rows_.size() >= kWorthSorting) {
    if (std::exchange(sorted_rows_, rows_.size()) != rows_.size())
      std::ranges::sort(rows_, {}, &RowRead::hash);
    const auto same = std::ranges::equal_range(rows_, step.row_hash, {}, &RowRead::hash);
    candidates = {same.begin(), same.end()};
  }
  return std::ranges::any_of(candidates, [&](const RowRead& read) {
    const Version& version = *step.version;
    return read.hash == step.row_hash && read.row == version.row &&
           read.relation == version.relation &&
           (step.kind == StepKind::Delete || (read.columns & version.changed_columns()) != 0);
  });
}

bool ReadSet::hits(const RangeRead& read, const Version& version) {
  if (&read.index->relation() != version.relation) return false;
  if (!read.whole && read.last == kNoRow) return false;
  if (version.kind == StepKind::InsertChunk) return true;
  if (version.kind == StepKind::Update && (read.columns & version.changed_columns()) == 0)
    return false;
  index::KeyBuffer key;
  read.index->state().encode_stored(version.row, key);
  if (!within(key.key(), read.lower, 1) || !within(key.key(), read.upper, -1)) return false;
  if (read.whole) return true;
  index::KeyBuffer last;
  read.index->state().encode_stored(read.last, last);
  return within(key.key(), {last.key()}, read.backward ? 1 : -1);
}

bool ReadSet::hits(const ScanRead& read, const Version& version) {
  if (read.relation != version.relation) return false;
  if (version.kind == StepKind::InsertChunk) return true;
  if (version.kind == StepKind::Update && (read.columns & version.changed_columns()) == 0)
    return false;
  const Timestamp commit = version.owner->stamp;
  return passes_at(commit - 1, version, read.restrictions) ||
         passes_at(commit, version, read.restrictions);
}

}  // namespace tine::mvcc
