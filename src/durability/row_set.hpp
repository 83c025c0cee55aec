#pragma once

#include <cstddef>

#include "base/bytes.hpp"
#include "storage/block_mask.hpp"

// Some rows of a block, as the log holds them: as runs if those are few, and else as a bitmap.

namespace tine::durability {

inline constexpr size_t kMaxRowSetBytes = 1 + sizeof(storage::BlockMask);

/// `rows` must not be empty. Returns the end of what it wrote.
char* put_row_set(char* out, const storage::BlockMask& rows);
/// Throws XX001 for rows beyond the block.
storage::BlockMask get_row_set(ByteReader& in);

}  // namespace tine::durability
