#include "runtime/scan/table_scan.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "mvcc/scanner.hpp"
#include "runtime/clones.hpp"
#include "runtime/execution.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kCacheLine = 64;

template <size_t Width>
void gather_values(storage::ColumnData column, const storage::Batch& batch, char* out) {
  if (column.stride == 0) {
    std::array<char, Width> value;
    std::memcpy(value.data(), column.base, Width);
    const size_t end = batch.positions[batch.count - 1] + 1;
    if (end <= size_t{batch.count} * kCacheLine / Width) {
      for (size_t position = 0; position < end; ++position)
        std::memcpy(out + position * Width, value.data(), Width);
      return;
    }
  }
  for (const size_t position : std::span(batch.positions, batch.count)) {
    std::memcpy(out + position * Width, column.base + position * column.stride, Width);
  }
}

}  // namespace

TableScan::TableScan(Worker& worker, const TableScanSpec* spec, const Datum* operands, bool shared)
    : spec_(*spec),
      team_(worker, shared),
      shared_(shared),
      restrictions_(spec->restrictions.begin(), spec->restrictions.end()),
      locals_(team_.size()) {
  for (storage::Restriction& restriction : restrictions_) {
    if (restriction.operands) continue;
    restriction.operands = operands;
    operands += restriction.operand_count;
  }
}

TableScan::~TableScan() {
  for (Local& local : locals_) {
    if (local.scanner) local.worker->give_back(std::move(local.scanner));
  }
}

void TableScan::add_join_filter(const JoinTable& table, const JoinFilterSpec& spec) {
  if (table.index().count == 0) {
    has_no_partner_ |= spec.drops_rows;
    return;
  }
  bool has_whole_key = true;
  for (uint32_t digit = 0; digit < spec.digit_count; ++digit) {
    const uint16_t column = spec.columns[digit];
    if (column == JoinFilterSpec::kAbsent) {
      has_whole_key = false;
    } else if (spec.drops_rows) {
      const auto [min, max] = table.bounds(digit);
      key_bounds_.push_back({spec_.columns[column], Datum::of_int(min), Datum::of_int(max)});
    }
  }
  if (has_whole_key) filters_.emplace_back(table, spec);
}

void TableScan::start() {
  if (has_no_partner_) return;
  for (const KeyBounds& bounds : key_bounds_) {
    for (const auto& [comparison, bound] :
         {std::pair(storage::Comparison::GreaterEqual, &bounds.min),
          std::pair(storage::Comparison::LessEqual, &bounds.max)}) {
      restrictions_.push_back({.column = bounds.column,
                               .comparison = comparison,
                               .operand_count = 1,
                               .operands = bound,
                               .is_optional = true});
    }
  }
  scan_ = {.columns = spec_.columns.data(),
           .restrictions = restrictions_.data(),
           .column_count = static_cast<uint32_t>(spec_.columns.size()),
           .restriction_count = static_cast<uint32_t>(restrictions_.size()),
           .extremes_suffice = spec_.extremes_suffice};
  if (!shared_) {
    morsel_count_ = 1;
    return;
  }
  mvcc::plan_scan(*spec_.relation, team_.leader().execution->reader(), scan_, morsels_);
  for (const storage::Morsel& morsel : morsels_) nodes_.push_back(morsel.numa_node);
  morsel_count_ = morsels_.size();
}

void TableScan::open_scanner(Worker& worker, Local& local) {
  local.worker = &worker;
  local.scanner = worker.borrow_scanner();
  local.filters = filters_;
  for (JoinFilter& filter : local.filters) {
    if (filter.drops_rows()) local.batch_filters.push_back(filter.as_batch_filter());
  }
  if (spec_.conditions.function) {
    local.batch_filters.push_back(
        local.conditions.emplace(worker, spec_.conditions).as_batch_filter());
  }
  local.scan = scan_;
  local.scan.filters = local.batch_filters.data();
  local.scan.filter_count = local.batch_filters.size();

  const Context& context = worker.execution->context;
  if (shared_) {
    local.scanner->open_for_morsels(*spec_.relation, *context.view, local.scan);
  } else {
    local.scanner->open(*spec_.relation, *context.view, worker.execution->reader(), local.scan);
  }
}

void TableScan::seek(Worker& worker, uint32_t morsel) {
  Local& local = locals_[team_.member(worker)];
  if (!local.scanner) open_scanner(worker, local);
  if (shared_) local.scanner->seek(morsels_[morsel]);
  std::ranges::sort(local.batch_filters, {}, [](const storage::BatchFilter& filter) {
    return static_cast<const ScanFilter*>(filter.context)->pass_rate();
  });
}

const storage::Batch* TableScan::next(Worker& worker) {
  Local& local = locals_[team_.member(worker)];
  check_interrupt(worker);
  const storage::Batch* batch = local.scanner->next();
  if (!batch) return nullptr;
  for (const JoinFilter& filter : local.filters) filter.prefetch(*batch);
  for (size_t i = 0; i < spec_.widths.size(); ++i) {
    if (batch->columns[i].stride != spec_.widths[i]) return pack(local, *batch);
  }
  return batch;
}

const storage::Batch* TableScan::pack(Local& local, const storage::Batch& batch) const {
  if (local.packed_values.size() == 0) {
    const size_t row_size = std::accumulate(spec_.widths.begin(), spec_.widths.end(), size_t{0});
    local.packed_values = QueryArray<char>(row_size * storage::kBlockRows);
  }
  local.columns.assign(batch.columns, batch.columns + spec_.widths.size());
  char* values = local.packed_values.data();
  for (size_t i = 0; i < spec_.widths.size(); ++i) {
    storage::ColumnData& column = local.columns[i];
    const size_t width = spec_.widths[i];
    if (column.stride != width) {
      if (width == sizeof(Int128)) {
        run_cloned<gather_values<sizeof(Int128)>>(column, batch, values);
      } else {
        with_integer_type(width, [&]<class T>(T) {
          run_cloned<gather_values<sizeof(T)>>(column, batch, values);
        });
      }
      column = {values, column.nulls, width};
    }
    values += width * storage::kBlockRows;
  }
  local.batch = batch;
  local.batch.columns = local.columns.data();
  return &local.batch;
}

}  // namespace tine::runtime
