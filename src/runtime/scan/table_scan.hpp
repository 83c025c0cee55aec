#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "runtime/join/join_filter.hpp"
#include "runtime/pipeline.hpp"
#include "storage/scan_spec.hpp"

namespace tine::mvcc {
class Relation;
}

namespace tine::runtime {

struct TableScanSpec {
  const mvcc::Relation* relation = nullptr;
  std::span<const storage::ColumnId> columns;
  std::span<const uint8_t> widths;
  /// Those without operands of their own take the next ones from those computed at run time.
  std::span<const storage::Restriction> restrictions;
  ConditionSpec conditions;
  bool extremes_suffice = false;
};

/// Feeds a pipeline with the batches of a table, less the rows that joins above would drop.
class TableScan : public MorselSource {
 public:
  TableScan(Worker& worker, const TableScanSpec* spec, const Datum* operands, bool shared);
  ~TableScan() override;

  void add_join_filter(const JoinTable& table, const JoinFilterSpec& spec);
  /// After the filters. A scan that is not shared is a single morsel.
  void start();

  Morsels morsels() const override { return {morsel_count_, nodes_}; }
  void seek(Worker& worker, uint32_t morsel);
  /// Null at the end of the morsel. The stride of each column is its width, so that generated code
  /// need not multiply by it.
  const storage::Batch* next(Worker& worker);

 private:
  struct alignas(64) Local {
    Worker* worker = nullptr;  ///< Which lent the scanner.
    std::unique_ptr<mvcc::Scanner> scanner;
    std::optional<ConditionFilter> conditions;
    std::vector<JoinFilter> filters;
    std::vector<storage::BatchFilter> batch_filters;  ///< The most selective first.
    storage::ScanSpec scan;
    storage::Batch batch;
    std::vector<storage::ColumnData> columns;
    QueryArray<char> packed_values;
  };
  struct KeyBounds {
    storage::ColumnId column;
    Datum min;
    Datum max;
  };

  void open_scanner(Worker& worker, Local& local);
  const storage::Batch* pack(Local& local, const storage::Batch& batch) const;

  const TableScanSpec& spec_;
  Team team_;
  bool shared_;
  bool has_no_partner_ = false;
  std::vector<storage::Restriction> restrictions_;
  std::vector<KeyBounds> key_bounds_;
  std::vector<JoinFilter> filters_;
  storage::ScanSpec scan_;
  std::vector<storage::Morsel> morsels_;
  std::vector<uint16_t> nodes_;
  uint32_t morsel_count_ = 0;
  std::vector<Local> locals_;
};

}  // namespace tine::runtime
