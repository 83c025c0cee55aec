#pragma once

#include <memory>
#include <span>

#include "mvcc/staged_rows.hpp"
#include "storage/chunk.hpp"

namespace tine::storage {
class Table;
}

namespace tine::mvcc {

/// A chunk of these rows, frozen unless the table's host wants loads hot. Up to `threads` threads
/// share the columns. The chunk is not yet part of the table.
std::unique_ptr<storage::Chunk> make_chunk_of(const storage::Table& table,
                                              std::span<const StagedSlice> slices, int node,
                                              unsigned threads);

}  // namespace tine::mvcc
