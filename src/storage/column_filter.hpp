#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "storage/column_reader.hpp"
#include "storage/kernels.hpp"
#include "storage/scan_spec.hpp"

namespace tine::storage {

/// One restriction, translated for one vector at a time into the cheapest test that is exact:
/// ranges of codes or cells for SIMD, a verdict for each dictionary entry, or value by value.
class ColumnFilter {
 public:
  void reset(const Restriction& restriction, Physical physical);
  /// Cheap if the vector is the last one again.
  void bind(const Vector& vector) {
    if (&vector != vector_) translate(vector);
  }

  /// Whether summaries show that nothing in the block of `begin` passes.
  bool rules_out(uint32_t begin) const;
  /// Whether they show that it fails only values near the ends of that block's range: within its
  /// length over `divisor`.
  bool cuts_only_ends(uint32_t begin, uint32_t divisor) const;

  /// The first step for a block.
  void narrow_by_nulls(const ColumnReader& reader, BlockMask& mask) const;
  /// The second: all else that can be done on its mask.
  void narrow(ColumnReader& reader, BlockMask& mask) const;
  /// The third: keeps some of the positions, and returns how many.
  uint32_t narrow(ColumnReader& reader, uint16_t* positions, uint32_t count);

 private:
  enum class Method : uint8_t {
    Nothing,
    NullsOnly,
    Ranges,
    FloatRange,
    Emptiness,
    Verdicts,
    Values
  };
  enum class Verdict : uint8_t { Fails, Passes, Unknown };
  /// Beyond this many, a look-up for each row is faster than comparing.
  static constexpr size_t kMostRanges = 8;

  void translate(const Vector& vector);
  void translate_to_codes(const FrozenVector& frozen);
  void translate_predicate(const FrozenVector& frozen);
  void translate_to_integers();
  void translate_to_floats();
  void add_range(uint64_t low, uint64_t high);
  /// Whether a block's codes lie within one of the ranges, or touch none.
  bool covered(CodeSummary codes) const;
  bool disjoint(CodeSummary codes) const;

  bool passes(const Datum& value) const;
  uint32_t narrow_by_verdicts(const ColumnReader& reader, std::span<uint16_t> positions);
  uint32_t narrow_by_values(ColumnReader& reader, std::span<uint16_t> positions) const;

  Restriction restriction_;
  Physical physical_ = Physical::Int8;
  std::vector<Datum> operands_;   ///< Sorted, and without NULLs.
  std::vector<uint64_t> hashes_;  ///< Of those, if they are a few strings that it must equal.

  const Vector* vector_ = nullptr;
  Method method_ = Method::Nothing;
  bool on_codes_ = false;
  bool negated_ = false;
  std::vector<CodeRange> ranges_;
  double float_low_ = 0;
  double float_high_ = 0;
  std::vector<Verdict> verdicts_;
};

}  // namespace tine::storage
