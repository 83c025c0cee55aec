#include <gtest/gtest.h>

#include <array>
#include <random>
#include <vector>

#include "tests/compiler/generated.hpp"

namespace tine::compiler {
namespace {

using ir::Kind;
using ir::Value;

/// More than there are registers, so that some are spilled.
constexpr size_t kLiveValues = 24;
using Words = std::array<int64_t, kLiveValues>;

/// Has more arguments than go into registers, and ruins those that the caller must save.
int64_t mix(int64_t a, double b, int64_t c, int64_t d, int64_t e, int64_t f, int64_t g,
            int64_t h) noexcept {
  return a ^ static_cast<int64_t>(b) ^ (c >> 1) ^ (d >> 2) ^ (e >> 3) ^ (f >> 4) ^ (g >> 5) ^
         (h >> 6);
}

/// Writes the same function for the same seed, free of undefined operations.
class RandomFunction {
 public:
  RandomFunction(ir::Builder& builder, uint64_t seed) : b_(builder), random_(seed) {
    for (size_t i = 0; i < kLiveValues; ++i) {
      values_.push_back(b_.load(Kind::I64, b_.parameter(0), offset_of(i)));
      if (i % 4 == 0) variables_.emplace_back(values_.back());
    }
    statements(3);
    for (size_t i = 0; i < kLiveValues; ++i)
      b_.store(values_[i] ^ variables_[i % variables_.size()].get(), b_.parameter(1), offset_of(i));
  }

 private:
  static int64_t offset_of(size_t word) { return static_cast<int64_t>(word * sizeof(int64_t)); }
  size_t below(size_t end) { return random_() % end; }
  Value word() { return values_[below(values_.size())]; }
  Value small_float() { return word().to(Kind::I16).to(Kind::F64); }

  Value integer(Kind kind) {
    if (below(4) != 0) return word().to(kind);
    const auto number = static_cast<int64_t>(random_());
    return b_.i64(number >> below(64)).to(kind);
  }

  Kind integer_kind() { return std::array{Kind::I8, Kind::I16, Kind::I32, Kind::I64}[below(4)]; }

  Value condition() {
    const Kind kind = integer_kind();
    const Value left = word().to(kind);
    const Value right = integer(kind);
    switch (below(8)) {
      case 0: return left < right;
      case 1: return left >= right;
      case 2: return (left & 3) == (right & 3);
      case 3: return ir::unsigned_less(left, right);
      case 4: return ir::add_checked(left.to(Kind::I64), right.to(Kind::I64)).overflow;
      case 5: return ir::multiply_checked(left.to(Kind::I64), right.to(Kind::I64)).overflow;
      case 6: return small_float() <= right.to(Kind::I16).to(Kind::F64);
      default: return (!(left > right)) & ((left & 1) != 0);
    }
  }

  Value expression() {
    const Kind kind = integer_kind();
    const Value left = word().to(kind);
    const Value right = integer(kind);
    const Value distance = right & (kind == Kind::I64 ? 63 : 7);
    switch (below(16)) {
      case 0: return left + right;
      case 1: return right - left;
      case 2: return left * right;
      case 3: return left / ((right & 63) + 1);
      case 4: return left % ((right & 63) + 1);
      case 5: return left << distance;
      case 6: return left >> distance;
      case 7: return ir::shift_right_unsigned(left, distance);
      case 8: return (left | ~right).zero_extend();
      case 9: return ir::select(condition(), left, right);
      case 10: return condition().zero_extend();
      case 11: return ir::subtract_checked(left.to(Kind::I64), right.to(Kind::I64)).result;
      case 12: return (small_float() * left.to(Kind::I16).to(Kind::F64) / 7).bits_as(Kind::I64);
      case 13: return b_.load(kind, b_.parameter(0) + (word() & 127), 3);
      case 14:
        return b_.call<&mix>(values_[0], small_float(), left.to(Kind::I64), right.to(Kind::I64),
                             values_[3], values_[1], values_[7], values_[2]);
      default: return variables_[below(variables_.size())].get();
    }
  }

  /// What a nested block computes leaves it only through variables.
  void nested(int depth) {
    const std::vector<Value> outer = values_;
    statements(depth - 1);
    variables_[below(variables_.size())].set(word());
    values_ = outer;
  }

  void statements(int depth) {
    for (size_t count = 3 + below(12); count > 0; --count) {
      switch (below(depth == 0 ? 6 : 10)) {
        case 0: {
          const ir::Variable& first = variables_[below(variables_.size())];
          const ir::Variable& second = variables_[below(variables_.size())];
          const Value old = first.get();
          first.set(second.get());
          second.set(old);
          break;
        }
        case 6: b_.if_else(condition(), [&] { nested(depth); }, [&] { nested(depth); }); break;
        case 7: b_.if_then(condition(), [&] { nested(depth); }, ir::Hint::Unlikely); break;
        case 8:
          b_.for_range(0, word() & 3, [&](Value, ir::Loop loop) {
            nested(depth);
            const ir::Label target = below(2) == 0 ? loop.next : loop.done;
            b_.jump_if(condition(), target);
            nested(1);
          });
          break;
        case 9: {
          const auto branch = [&] { return expression().to(Kind::I64); };
          const Value chosen = b_.choose(condition(), branch, branch);
          values_[below(kLiveValues)] = chosen;
          break;
        }
        default: {
          const Value change = expression().to(Kind::I64);
          Value& target = values_[below(kLiveValues)];
          target = target + change;
        }
      }
    }
  }

  ir::Builder& b_;
  std::mt19937_64 random_;
  std::vector<Value> values_;
  std::vector<ir::Variable> variables_;
};

TEST(Tiers, ComputeTheSameForRandomFunctions) {
  const auto jit = std::make_shared<jit::Jit>(/*perf_map=*/false);
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const auto write = [&](ir::Builder& b) { const RandomFunction function(b, seed); };
    const auto fast = generate(jit, Tier::Fast, write);
    const auto optimized = generate(jit, Tier::Optimized, write);
    std::mt19937_64 random(seed);
    for (int run = 0; run < 20; ++run) {
      Words input;
      for (int64_t& word : input) word = static_cast<int64_t>(random()) >> run * 3;
      const auto output_of = [&](runtime::Program& program) {
        Words output{};
        runtime::throw_if_failed(program.handle().entry->call(input.data(), output.data()));
        return output;
      };
      ASSERT_EQ(output_of(*fast), output_of(*optimized)) << "seed " << seed << ", run " << run;
    }
  }
  jit->stop();
}

}  // namespace
}  // namespace tine::compiler
