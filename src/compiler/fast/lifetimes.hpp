#pragma once

#include <cstdint>
#include <vector>

#include "compiler/fast/code.hpp"

namespace tine::compiler::fast {

/// Instruction `i` reads at the moment `2 * i + 1` and writes at the next, so its result may take
/// the register of an input. The parameters are written at 0.
constexpr uint32_t reading_moment(uint32_t instruction) { return 2 * instruction + 1; }

/// From the first moment at which a temporary holds a value that is needed to the last.
struct Lifetime {
  bool exists() const { return first <= last; }

  uint32_t first = UINT32_MAX;
  uint32_t last = 0;
  float uses = 0;  ///< Each counts as often as its block is expected to run.
  /// One that it is copied from or to, or computed from. Sharing a register saves a move.
  Temporary relative = kNoTemporary;
};

/// How often each block is expected to run, going by its loops and by unlikely edges.
std::vector<float> block_frequencies(const Code& code);

std::vector<Lifetime> find_lifetimes(const Code& code, const std::vector<float>& frequencies);

}  // namespace tine::compiler::fast
