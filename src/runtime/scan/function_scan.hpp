#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "memory/scratch.hpp"
#include "runtime/tuple_store.hpp"
#include "types/function.hpp"

namespace tine::runtime {

struct FunctionScanSpec {
  uint32_t row_size() const { return std::max<size_t>(columns.size(), 1) * sizeof(Datum); }

  const TableFunction* function = nullptr;
  std::span<const Type> arguments;
  std::span<const Type> columns;
};

/// The rows of one call of a table function, each an array of Datums.
class FunctionRows final : public TupleStore, private RowSink {
 public:
  FunctionRows(Worker& worker, const FunctionScanSpec* spec, const Datum* arguments);

 private:
  void add_row(Row row) override;

  const FunctionScanSpec& spec_;
  Scratch strings_;
  /// The first rows lie here, so that a call for each row of a table seldom needs the pool and its
  /// lock.
  alignas(Datum) std::array<char, 32 * sizeof(Datum)> first_rows_;
  size_t first_bytes_ = 0;
};

/// An integer series, which is counted out rather than materialised.
class Series final : public MorselSource {
 public:
  static constexpr uint64_t kMorselLength = 1 << 16;

  /// The number of values from `start` to `stop`, at most INT64_MAX.
  static int64_t length(int64_t start, int64_t stop, int64_t step);

  Series(Worker& worker, int64_t length);

  Morsels morsels() const override;
  /// The index of a morsel's first value, or the length for the morsel after the last.
  int64_t first_of(uint32_t morsel) const noexcept;

 private:
  uint64_t length_;
  uint64_t morsel_length_;
};

}  // namespace tine::runtime
