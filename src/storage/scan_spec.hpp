#pragma once

#include <cstdint>
#include <string_view>

#include "storage/schema.hpp"
#include "types/datum.hpp"

namespace tine::storage {

enum class Comparison : uint8_t {
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  IsNull,
  IsNotNull,
  In,         ///< Equal to one of `operand_count` operands.
  Prefix,     ///< A string that starts with the operand.
  Predicate,  ///< `predicate` accepts the value.
};

/// A condition on one column, which a scan evaluates exactly. A NULL value passes only IsNull,
/// and a NULL operand matches nothing. Operands have the column's Physical (and scale), except
/// that Int8 to Int64 mix freely.
struct Restriction {
  ColumnId column = 0;
  Comparison comparison = Comparison::Equal;
  uint32_t operand_count = 0;
  const Datum* operands = nullptr;
  /// Never given NULL. It may be given values of rows that the scan does not return, so it must
  /// be pure and must not fail for any value.
  bool (*predicate)(const void* context, const Datum* value) = nullptr;
  const void* context = nullptr;
  /// If not empty, the predicate accepts only strings that contain this.
  std::string_view needle;
  /// Rows that fail are dropped later anyway, so a block of which few fail may pass untested.
  bool is_optional = false;
};

/// The value at position `p` lies at `base + p * stride`, width_of(physical) bytes wide and
/// perhaps unaligned. It is NULL if `nulls[p]` is 1, and then reads as some harmless value.
struct ColumnData {
  const char* base = nullptr;
  const uint8_t* nulls = nullptr;  ///< Always readable; all 0 for a NOT NULL column.
  uint64_t stride = 0;             ///< 0 if all values are the same.
};

/// Narrows a batch after the restrictions and before the columns that it does not read are
/// unpacked: for filters from join builds.
struct BatchFilter {
  const uint16_t* inputs = nullptr;  ///< Indexes into ScanSpec::columns, and so into `columns`.
  uint32_t input_count = 0;
  /// Keeps some of the positions, in order, and returns how many.
  uint32_t (*narrow)(void* context, const ColumnData* columns, uint16_t* positions,
                     uint32_t count) = nullptr;
  void* context = nullptr;
};

/// What a scan returns, for the rows that pass all restrictions. A restricted column need not be
/// among `columns`. Whatever it points to must last as long as the scan.
struct ScanSpec {
  const ColumnId* columns = nullptr;
  const Restriction* restrictions = nullptr;
  uint32_t column_count = 0;
  uint32_t restriction_count = 0;
  const BatchFilter* filters = nullptr;
  uint32_t filter_count = 0;
  /// A batch may then be two made-up rows with the least and the greatest value of each column.
  bool extremes_suffice = false;
};

/// A unit of parallel work: slots of one chunk.
struct Morsel {
  uint32_t chunk = 0;
  uint32_t begin = 0;
  uint32_t end = 0;
  uint32_t numa_node = 0;
};

/// Matching rows of one block, valid until the scanner moves on. The bytes of long strings last
/// as long as the read view.
struct Batch {
  const uint16_t* positions = nullptr;  ///< Ascending, and below kBlockRows.
  const ColumnData* columns = nullptr;  ///< In the order of ScanSpec::columns.
  RowId base_row = 0;                   ///< Plus a position gives the row's id.
  uint32_t count = 0;                   ///< At least 1.
  uint32_t stands_for = 0;              ///< As many, unless they are made up.
};

}  // namespace tine::storage
