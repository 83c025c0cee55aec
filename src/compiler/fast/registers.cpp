#include "compiler/fast/registers.hpp"

#include <algorithm>
#include <optional>
#include <span>

#include "compiler/fast/lifetimes.hpp"

namespace tine::compiler::fast {
namespace {

/// rsi, rdi and r8 to r11.
constexpr std::array<Register, 6> kCallerSaved{6, 7, 8, 9, 10, 11};
constexpr std::array<Register, 14> kFloatRegisters{18, 19, 20, 21, 22, 23, 24,
                                                   25, 26, 27, 28, 29, 30, 31};

/// The moments at which one register is taken.
class Bookings {
 public:
  /// Books it for the lifetime if it is free throughout.
  bool try_book(const Lifetime& lifetime) {
    const uint32_t first = lifetime.first / 64;
    const uint32_t last = lifetime.last / 64;
    const auto wanted = [&](uint32_t word) {
      return (word == first ? UINT64_MAX << lifetime.first % 64 : UINT64_MAX) &
             (word == last ? UINT64_MAX >> (63 - lifetime.last % 64) : UINT64_MAX);
    };
    if (taken_.size() <= last) taken_.resize(last + 1);
    for (uint32_t word = first; word <= last; ++word) {
      if ((taken_[word] & wanted(word)) != 0) return false;
    }
    for (uint32_t word = first; word <= last; ++word) taken_[word] |= wanted(word);
    return true;
  }

 private:
  std::vector<uint64_t> taken_;
};

class Allocator {
 public:
  explicit Allocator(const Code& code) : code_(code) {
    const std::vector<float> frequencies = block_frequencies(code);
    lifetimes_ = find_lifetimes(code, frequencies);
    double before = 0;
    for (size_t number = 0; number < code.blocks.size(); ++number) {
      for (uint32_t index = code.blocks[number].first; index < code.blocks[number].end; ++index) {
        if (code.instructions[index].operation != Operation::Call) continue;
        calls_.push_back({index, before, frequencies[number]});
        before += frequencies[number];
      }
    }
  }

  Allocation allocate() && {
    result_.homes.resize(lifetimes_.size());
    result_.saved_around.resize(code_.instructions.size());
    std::vector<std::pair<float, Temporary>> order;
    for (Temporary temporary = 0; temporary < lifetimes_.size(); ++temporary) {
      const Lifetime& lifetime = lifetimes_[temporary];
      if (!lifetime.exists()) continue;
      order.emplace_back(-lifetime.uses / static_cast<float>(lifetime.last - lifetime.first + 1),
                         temporary);
    }
    std::ranges::sort(order);
    for (const auto [density, temporary] : order) place(temporary);
    return std::move(result_);
  }

 private:
  struct CallSite {
    uint32_t instruction;
    double before;  ///< How often the calls before it run.
    double frequency;
  };

  std::span<const CallSite> calls_during(const Lifetime& lifetime) const {
    const auto moment = [](const CallSite& call) { return reading_moment(call.instruction); };
    const auto first = std::ranges::lower_bound(calls_, lifetime.first, {}, moment);
    return {first, std::ranges::lower_bound(first, calls_.end(), lifetime.last, {}, moment)};
  }

  std::optional<Register> book_one_of(std::span<const Register> registers,
                                      const Lifetime& lifetime) {
    if (lifetime.relative != kNoTemporary) {
      const Home near = result_.homes[lifetime.relative];
      const bool suits = near.in_register && std::ranges::count(registers, near.number) > 0;
      if (suits && bookings_[near.number].try_book(lifetime)) return near.number;
    }
    for (const Register candidate : registers) {
      if (bookings_[candidate].try_book(lifetime)) return candidate;
    }
    return std::nullopt;
  }

  void place(Temporary temporary) {
    const Lifetime& lifetime = lifetimes_[temporary];
    const std::span<const CallSite> calls = calls_during(lifetime);
    const double saves =
        calls.empty() ? 0 : calls.back().before + calls.back().frequency - calls.front().before;
    const bool is_float = code_.temporaries[temporary].is_float;

    std::optional<Register> chosen;
    if (!is_float && saves * 8 > lifetime.uses) chosen = book_one_of(kCalleeSaved, lifetime);
    if (!chosen && saves * 2 < lifetime.uses) {
      chosen = book_one_of(is_float ? std::span<const Register>(kFloatRegisters) : kCallerSaved,
                           lifetime);
      for (const CallSite& call : calls)
        result_.saved_around[call.instruction] |= chosen ? 1U << *chosen : 0;
    }
    if (!chosen && !is_float) chosen = book_one_of(kCalleeSaved, lifetime);
    result_.homes[temporary] = chosen ? Home{true, *chosen} : Home{false, result_.frame_words++};
    if (chosen) result_.used |= 1U << *chosen;
  }

  const Code& code_;
  std::vector<Lifetime> lifetimes_;
  std::vector<CallSite> calls_;
  std::array<Bookings, kRegisterCount> bookings_;
  Allocation result_;
};

}  // namespace

Allocation allocate_registers(const Code& code) { return Allocator(code).allocate(); }

}  // namespace tine::compiler::fast
