#pragma once

#include <cstdint>
#include <span>

#include "mvcc/index.hpp"
#include "types/datum.hpp"

namespace tine::runtime {

/// The index look-ups that each row of a loop will lead to, where the row alone gives the key.
/// Doing them for several rows at once, as a hint, overlaps their cache misses.
struct Lookahead {
  static constexpr uint32_t kMostRows = 16;
  static constexpr uint32_t kMostProbes = 4;
  static constexpr uint32_t kMostKeyParts = 6;

  struct KeyPart {
    bool from_row = false;  ///< Else it is among the values that are fixed during the loop.
    uint32_t position = 0;
  };
  struct Probe {
    const mvcc::Index* index = nullptr;
    mvcc::Columns columns;
    std::span<const KeyPart> key;
  };

  /// For up to kMostRows rows of `width` Datums each.
  void prefetch(const Datum* fixed, const Datum* rows, size_t width, size_t count) const noexcept;

  uint32_t probe_count = 0;
  Probe probes[kMostProbes];
};

}  // namespace tine::runtime
