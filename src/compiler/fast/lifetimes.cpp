#include "compiler/fast/lifetimes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace tine::compiler::fast {
namespace {

/// Numbers listed under other numbers, in two arrays.
class Lists {
 public:
  void add(uint32_t key, uint32_t member) { pairs_.emplace_back(key, member); }

  void seal(size_t keys) {
    starts_.assign(keys + 1, 0);
    for (const auto [key, member] : pairs_) ++starts_[key];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    members_.resize(pairs_.size());
    for (const auto [key, member] : pairs_) members_[--starts_[key]] = member;
  }

  std::span<const uint32_t> operator[](uint32_t key) const {
    return std::span(members_).subspan(starts_[key], starts_[key + 1] - starts_[key]);
  }

 private:
  std::vector<std::pair<uint32_t, uint32_t>> pairs_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> members_;
};

class LifetimeFinder {
 public:
  LifetimeFinder(const Code& code, const std::vector<float>& frequencies)
      : code_(code),
        frequencies_(frequencies),
        lifetimes_(code.temporaries.size()),
        last_written_in_(code.temporaries.size(), kNone) {}

  std::vector<Lifetime> find() && {
    for (const Temporary parameter : code_.parameters) write(parameter, 0, 0);
    for (uint32_t number = 0; number < code_.blocks.size(); ++number) visit_block(number);
    predecessors_.seal(code_.blocks.size());
    needed_in_.seal(lifetimes_.size());
    written_in_.seal(lifetimes_.size());
    std::vector<Marks> marks(code_.blocks.size());
    for (Temporary temporary = 0; temporary < lifetimes_.size(); ++temporary)
      trace_back(temporary, marks);
    return std::move(lifetimes_);
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  /// The latest temporary that a block was found to write, and to need from its predecessors.
  struct Marks {
    Temporary written = kNone;
    Temporary needed = kNone;
  };

  uint32_t start_of(uint32_t block) const { return reading_moment(code_.blocks[block].first); }
  uint32_t end_of(uint32_t block) const { return reading_moment(code_.blocks[block].end - 1) + 1; }

  void extend(Temporary temporary, uint32_t moment) {
    Lifetime& lifetime = lifetimes_[temporary];
    lifetime.first = std::min(lifetime.first, moment);
    lifetime.last = std::max(lifetime.last, moment);
  }

  void read(Temporary temporary, uint32_t block, uint32_t moment) {
    extend(temporary, moment);
    lifetimes_[temporary].uses += frequencies_[block];
    if (last_written_in_[temporary] != block) needed_in_.add(temporary, block);
  }

  void write(Temporary temporary, uint32_t block, uint32_t moment) {
    if (temporary == kNoTemporary) return;
    extend(temporary, moment);
    lifetimes_[temporary].uses += frequencies_[block];
    if (std::exchange(last_written_in_[temporary], block) != block)
      written_in_.add(temporary, block);
  }

  void relate(Temporary target, const Input& source) {
    if (target == kNoTemporary || !source.is_temporary()) return;
    lifetimes_[target].relative = source.temporary();
    lifetimes_[source.temporary()].relative = target;
  }

  void visit_block(uint32_t number) {
    const BasicBlock& block = code_.blocks[number];
    for (uint32_t index = block.first; index < block.end; ++index) {
      const Instruction& instruction = code_.instructions[index];
      const uint32_t moment = reading_moment(index);
      instruction.for_each_read([&](Temporary temporary) { read(temporary, number, moment); });
      write(instruction.result, number, moment + 1);
      write(instruction.second, number, moment + 1);
      if (instruction.operation < Operation::Compare)
        relate(instruction.result, instruction.inputs[0]);
    }
    for (const Edge& edge : block.edges) {
      for (const auto& [target, source] : edge.assignments) {
        if (source.is_temporary()) read(source.temporary(), number, end_of(number));
        // Even a target that nothing reads must keep out of the registers that the next block
        // needs.
        extend(target, start_of(edge.block));
        lifetimes_[target].uses += frequencies_[number];
        relate(target, source);
        assigned_for_[target] = edge.block;
      }
      predecessors_.add(edge.block, number);
    }
  }

  /// Follows each need back to the writes that may meet it.
  void trace_back(Temporary temporary, std::vector<Marks>& marks) {
    if (needed_in_[temporary].empty()) return;
    for (const uint32_t block : written_in_[temporary]) marks[block].written = temporary;
    pending_.assign(needed_in_[temporary].begin(), needed_in_[temporary].end());
    while (!pending_.empty()) {
      const uint32_t block = pending_.back();
      pending_.pop_back();
      if (std::exchange(marks[block].needed, temporary) == temporary) continue;
      extend(temporary, start_of(block));
      if (assigned_for_[temporary] == block) continue;
      for (const uint32_t before : predecessors_[block]) {
        extend(temporary, end_of(before));
        if (marks[before].written != temporary) pending_.push_back(before);
      }
    }
  }

  const Code& code_;
  const std::vector<float>& frequencies_;
  std::vector<Lifetime> lifetimes_;
  std::vector<uint32_t> last_written_in_;
  /// For the target of assignments: the one block to which their edges lead.
  std::vector<uint32_t> assigned_for_ = last_written_in_;
  Lists predecessors_;
  Lists needed_in_;  ///< The blocks that read a temporary before they write it.
  Lists written_in_;
  std::vector<uint32_t> pending_;
};

}  // namespace

std::vector<float> block_frequencies(const Code& code) {
  constexpr int kDeepestLoop = 8;
  constexpr float kColdShare = 1.0F / 32;
  const size_t count = code.blocks.size();
  std::vector<uint32_t> loop_ends(count);
  for (uint32_t number = 0; number < count; ++number) {
    for (const Edge& edge : code.blocks[number].edges) {
      if (edge.block <= number) loop_ends[edge.block] = number + 1;
    }
  }
  std::vector<int> steps(count + 1);
  std::vector<float> frequencies(count);
  int depth = 0;
  for (uint32_t number = 0; number < count; ++number) {
    if (loop_ends[number] > 0) {
      ++steps[number];
      --steps[loop_ends[number]];
    }
    depth += steps[number];
    frequencies[number] =
        std::ldexp(code.blocks[number].cold ? kColdShare : 1, 2 * std::min(depth, kDeepestLoop));
  }
  return frequencies;
}

std::vector<Lifetime> find_lifetimes(const Code& code, const std::vector<float>& frequencies) {
  return LifetimeFinder(code, frequencies).find();
}

}  // namespace tine::compiler::fast
