#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "memory/fork_gate.hpp"
#include "storage/block_scanner.hpp"
#include "storage/reorganise.hpp"
#include "storage/restriction.hpp"

namespace tine::storage {
namespace {

struct KeepingHost final : TableHost {
  void retire(std::shared_ptr<const void> object, size_t /*bytes*/) noexcept override {
    kept.push_back(std::move(object));
  }

  std::vector<std::shared_ptr<const void>> kept;
};

/// How a column's values are spread, which decides its encoding.
struct Shape {
  uint64_t distinct;
  uint64_t step;
  uint32_t run;
  uint32_t null_percent;
};

constexpr uint32_t kScannedRows = 2 * kBlockRows + 77;
constexpr Shape kShapes[] = {{1, 1, 1, 0},
                             {1, 1, 1, 100},
                             {5, 1, 1, 10},
                             {200, 1000, 1, 0},
                             {700, 1, 1, 10},
                             {60, 3, 300, 0},
                             {100'000, 1, 1, 0},
                             {1, 1, 1, 50},
                             {40, 0x1234'5678'9abc'def1, 1, 0},
                             {UINT64_MAX, 1, 1, 5},
                             {2, 1, 1, 0},
                             {16, 7, 1, 0},
                             {3, 0x1234'5678'9abc'def1, 1, 20}};

/// One random column in one chunk, beside a column of row numbers.
class RandomColumn {
 public:
  RandomColumn(Type type, Shape shape)
      : physical_(type.physical()),
        shape_(shape),
        table_(host_, {{"a", type}, {"n", TypeId::SmallInt, false}}) {
    const ForkGate::Pass pass;
    chunk_ = &table_.add_chunk(table_.make_chunk(kScannedRows, 0));
    for (uint32_t row = 0; row < kScannedRows; ++row) {
      values_.push_back(row % shape.run == 0 ? draw() : values_.back());
      chunk_->vector(0).store(row, values_.back());
      chunk_->vector(1).store(row, Datum::of_int(row));
    }
    chunk_->set_size(kScannedRows);
  }

  std::string_view freeze() {
    Encoder encoder;
    EXPECT_TRUE(freeze_vector(table_, *chunk_, 0, encoder, Access::Scans, [] { return true; }));
    check_frozen_blob(blob(), physical_);
    return chunk_->vector(0).frozen().encoding_name();
  }
  void thaw() { make_writable(table_, *chunk_, table_.all_columns()); }
  void group() { move_vectors(table_, *chunk_, table_.all_columns(), Placement::Paged); }
  std::string blob() const { return std::string(Encoder().whole_blob(chunk_->vector(0).frozen())); }

  void check_point_reads() const {
    for (uint32_t row = 0; row < kScannedRows; ++row) {
      Datum value;
      chunk_->vector(0).load(row, value);
      ASSERT_TRUE(is_same(value, values_[row])) << "row " << row;
    }
  }

  void check_every_comparison() {
    for (int kind = 0; kind <= static_cast<int>(Comparison::Predicate); ++kind) {
      const auto comparison = static_cast<Comparison>(kind);
      if (comparison == Comparison::Prefix && physical_ != Physical::String) continue;
      std::vector<Datum> operands(comparison == Comparison::In ? 1 + random_() % 24 : 1);
      for (Datum& operand : operands) operand = draw_operand();
      const auto has_even_hash = [](const void* physical, const Datum* value) {
        return hash(*static_cast<const Physical*>(physical), *value) % 2 == 0;
      };
      SCOPED_TRACE(kind);
      check_scan({0, comparison, static_cast<uint32_t>(operands.size()), operands.data(),
                  has_even_hash, &physical_});
    }
    if (physical_ != Physical::String) return;
    const Datum empty = Datum::of_string("");
    check_scan({0, Comparison::Equal, 1, &empty});
    check_scan({0, Comparison::NotEqual, 1, &empty});
    // The second is found only across the end of a string.
    for (const std::string_view needle : {"7", "x1", "12xx"}) {
      const auto contains = [](const void* wanted, const Datum* value) {
        return value->string.view().find(*static_cast<const std::string_view*>(wanted)) !=
               std::string_view::npos;
      };
      check_scan({0, Comparison::Predicate, 0, nullptr, contains, &needle, needle});
    }
  }

  /// How many blocks a scan for the value of `row` reads.
  int blocks_searched_for(uint32_t row) {
    const Restriction restriction{0, Comparison::Equal, 1, &values_[row]};
    scanner_.open(table_, {&restriction.column, &restriction, 1, 1});
    int blocks = 0;
    for (uint32_t begin = 0; begin < kScannedRows; begin += kBlockRows)
      blocks += scanner_.seek(*chunk_, begin, std::min(kBlockRows, kScannedRows - begin)) ? 1 : 0;
    return blocks;
  }

  /// How many rows of the first block get past a join's bounds.
  uint32_t rows_within(int64_t low, int64_t high) {
    const Datum bounds[] = {Datum::of_int(low), Datum::of_int(high)};
    const Restriction restrictions[] = {{.comparison = Comparison::GreaterEqual,
                                         .operand_count = 1,
                                         .operands = &bounds[0],
                                         .is_optional = true},
                                        {.comparison = Comparison::LessEqual,
                                         .operand_count = 1,
                                         .operands = &bounds[1],
                                         .is_optional = true}};
    scanner_.open(table_, {&restrictions[0].column, restrictions, 1, 2});
    BlockMask mask;
    chunk_->mask_live_rows(0, kBlockRows, mask);
    const Batch* const batch =
        scanner_.seek(*chunk_, 0, kBlockRows) ? scanner_.select(mask) : nullptr;
    return batch ? batch->count : 0;
  }

 private:
  Datum draw() {
    if (random_() % 100 < shape_.null_percent) return Datum::null();
    const auto number = static_cast<int64_t>(random_() % shape_.distinct * shape_.step - 3);
    const double specials[] = {NAN, -0.0, 0.0, -HUGE_VAL};
    const double real =
        number >= -2 && number < 2 ? specials[number + 2] : static_cast<double>(number) / 4;
    switch (physical_) {
      case Physical::Int8: return Datum::of_int(static_cast<int8_t>(number));
      case Physical::Int16: return Datum::of_int(static_cast<int16_t>(number));
      case Physical::Int32: return Datum::of_int(static_cast<int32_t>(number));
      case Physical::Int64: return Datum::of_int(number);
      case Physical::Int128: return Datum::of_wide(Int128{number} * 3);
      case Physical::Numeric:
        return Datum::of_wide(Int128{number} * 128 + (shape_.null_percent ? number & 1 : 2));
      case Physical::Float: return Datum::of_float(static_cast<float>(real));
      case Physical::Double: return Datum::of_double(real);
      case Physical::Interval:
        return Datum::of_interval(
            {0, static_cast<int32_t>(number % 2 * 30), static_cast<int32_t>(number % 999)});
      case Physical::String: break;
    }
    if (number % 29 == 7) return Datum::of_string("");
    const std::string& text =
        strings_.emplace_back(std::to_string(number) + std::string(number & 15, 'x'));
    return Datum::of_string(shape_.distinct == UINT64_MAX ? std::string_view(text).substr(0, 14)
                                                          : text);
  }

  Datum draw_operand() {
    Datum operand = random_() % 2 ? draw() : values_[random_() % kScannedRows];
    if (operand.is_null || random_() % 3 != 0) return operand;
    if (is_narrow_integer(physical_)) operand.integer ^= int64_t{1} << random_() % 64;
    if (physical_ == Physical::String) operand.string = String(operand.string.view().substr(0, 2));
    return operand;
  }

  bool is_same(const Datum& a, const Datum& b) const {
    if (a.is_null || b.is_null) return a.is_null == b.is_null;
    if (physical_ == Physical::String || is_narrow_integer(physical_))
      return equal_values(physical_, a, b);
    return std::memcmp(&a.wide, &b.wide, width_of(physical_)) == 0;
  }

  void check_scan(const Restriction& restriction) {
    std::vector<uint32_t> expected;
    for (uint32_t row = 0; row < kScannedRows; ++row)
      if (satisfies(restriction, physical_, values_[row])) expected.push_back(row);

    std::vector<uint32_t> found;
    bool values_agree = true;
    scanner_.open(table_, {&restriction.column, &restriction, 1, 1});
    for (uint32_t begin = 0; begin < kScannedRows; begin += kBlockRows) {
      const uint32_t count = std::min(kBlockRows, kScannedRows - begin);
      BlockMask mask;
      chunk_->mask_live_rows(begin, count, mask);
      const Batch* const batch =
          scanner_.seek(*chunk_, begin, count) ? scanner_.select(mask) : nullptr;
      for (uint32_t i = 0; batch && i < batch->count; ++i) {
        const uint16_t position = batch->positions[i];
        Datum value;
        load_cell(physical_, batch->columns[0].base + position * batch->columns[0].stride, value);
        value.is_null = batch->columns[0].nulls[position];
        found.push_back(begin + position);
        values_agree &= is_same(value, values_[begin + position]);
      }
    }
    EXPECT_TRUE(found == expected) << found.size() << " rows, not " << expected.size();
    EXPECT_TRUE(values_agree);
  }

  Physical physical_;
  Shape shape_;
  std::mt19937_64 random_{7};
  KeepingHost host_;
  Table table_;
  Chunk* chunk_;
  std::deque<std::string> strings_;
  std::vector<Datum> values_;
  BlockScanner scanner_;
};

TEST(BlockScanner, AgreesWithRestrictionsOnEveryTypeAndEncoding) {
  const Type types[] = {TypeId::Boolean,      TypeId::SmallInt, TypeId::Integer, TypeId::BigInt,
                        Type::decimal(30, 2), TypeId::Numeric,  TypeId::Real,    TypeId::Double,
                        TypeId::Text,         TypeId::Interval};
  std::set<std::string_view> encodings;
  for (const Type type : types) {
    for (const Shape& shape : kShapes) {
      SCOPED_TRACE(fmt::format("type {}, shape {}", static_cast<int>(type.id), &shape - kShapes));
      RandomColumn column(type, shape);
      column.check_every_comparison();
      encodings.insert(column.freeze());
      column.check_point_reads();
      column.check_every_comparison();
      column.check_every_comparison();
      column.thaw();
      column.group();
      column.check_every_comparison();
    }
  }
  EXPECT_EQ(encodings, (std::set<std::string_view>{"constant", "dictionary", "dictionary+rle",
                                                   "plain", "truncated", "truncated+rle"}));
}

TEST(BlockScanner, TestsAJoinsBoundsOnlyIfOneOfThemCutsMuch) {
  RandomColumn column(TypeId::Integer, {1000, 1, 1, 0});
  column.freeze();
  EXPECT_EQ(column.rows_within(200, 800), kBlockRows);
  for (const int64_t low : {100, 500, 900}) {
    EXPECT_GT(column.rows_within(low, low + 20), 0U);
    EXPECT_LT(column.rows_within(low, low + 20), kBlockRows / 25);
  }
}

TEST(Encoder, TakesAByteForEachOfFewEvenlySpacedValues) {
  RandomColumn column(TypeId::BigInt, {200, 1000, 1, 0});
  EXPECT_EQ(column.freeze(), "truncated");
  EXPECT_LT(column.blob().size(), kScannedRows + 300);
}

TEST(Encoder, TakesTwoBitsForEachOfFourValues) {
  RandomColumn column(TypeId::BigInt, {4, 1000, 1, 0});
  column.freeze();
  EXPECT_LT(column.blob().size(), 3 * kBlockRows / 4 + 300);
}

TEST(BlockFilter, SparesMostBlocksThatLackAString) {
  RandomColumn column(TypeId::Text, {1'000'000'000, 29, 1, 0});
  ASSERT_EQ(column.freeze(), "plain");
  int searched = 0;
  for (uint32_t row = 0; row < 100; ++row) searched += column.blocks_searched_for(row);
  EXPECT_GE(searched, 100);
  EXPECT_LT(searched, 130);
}

TEST(FrozenBlob, IsRefusedOrSafeToReadWhateverHeaderByteIsDamaged) {
  for (const Shape& shape : {kShapes[2], kShapes[4], kShapes[5], kShapes[6]}) {
    RandomColumn column(TypeId::Text, shape);
    column.freeze();
    int refused = 0;
    for (size_t byte = 0; byte < sizeof(FrozenHeader); ++byte) {
      std::string blob(column.blob());
      blob[byte] ^= 0x41;
      try {
        check_frozen_blob(blob, Physical::String);
      } catch (const Error&) {
        ++refused;
        continue;
      }
      const auto vector = Vector::make_frozen(blob, 0);
      Datum value;
      vector->load(vector->frozen().header().rows - 1, value);
      const char* const end = vector->memory()->data() + blob.size();
      EXPECT_TRUE(value.string.is_inline() || value.string.data() + value.string.size() <= end);
    }
    EXPECT_GT(refused, 10);
  }
}

}  // namespace
}  // namespace tine::storage
