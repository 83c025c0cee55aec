#pragma once

#include <cstdint>

namespace tine::mvcc {

/// How firmly a transaction holds a row, weakest first. A deletion and an update of a unique key
/// hold it as Update does, any other update as NoKeyUpdate, and a foreign key as KeyShare.
enum class LockStrength : uint8_t { KeyShare, Share, NoKeyUpdate, Update };

/// PostgreSQL's table: the weakest conflicts with the strongest only, the next with the strongest
/// two, and so on.
constexpr bool strengths_conflict(LockStrength a, LockStrength b) {
  return static_cast<int>(a) + static_cast<int>(b) >= static_cast<int>(LockStrength::Update);
}

}  // namespace tine::mvcc
