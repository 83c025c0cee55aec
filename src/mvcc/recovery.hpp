#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "mvcc/index_build.hpp"
#include "mvcc/read_view.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"
#include "types/datum.hpp"

// Chunks on their way to disk and back. Indexes come back through build_index() and attach_index().

namespace tine::mvcc {

class Relation;

/// The newest state, committed or not: for logging a chunk that the committer has just loaded.
inline constexpr ReadView kEverything{UINT64_MAX};

// Saving is for a forked child, or for a chunk that nobody else writes.

/// A bit for each slot, set if the view sees no row there. Empty if it sees none at all.
std::vector<uint64_t> save_deleted(const storage::Chunk& chunk, const ReadView& view);
/// A column as the view sees it, as a frozen blob: the vector's own if it is frozen (its
/// FrozenHeader::id then tells whether it was saved before), else one that lies in `encoder`.
/// It is empty for a constant. Throws 54000 if the column's strings are too long for a blob.
std::string_view save_column(const storage::Chunk& chunk, ColumnId column, const ReadView& view,
                             storage::Encoder& encoder);

// Restoring bypasses versions and indexes, so it is for start-up only. Each chunk belongs to one
// thread at a time. What does not fit the relation is refused with XX001.

/// Installs a chunk from a blob for each column. Vectors stay frozen until they are written.
/// An empty blob stands for the column's constant. `deleted` may be empty, for none.
void restore_chunk(Relation& relation, uint32_t number, uint32_t rows,
                   std::span<const std::string_view> blobs, std::span<const uint64_t> deleted);
/// `values` is a whole row. Makes or enlarges the chunk as needed.
void restore_insert(Relation& relation, RowId row, const Datum* values);
void restore_update(Relation& relation, RowId row, Columns columns, const Datum* values);
void restore_delete(Relation& relation, RowId row);
/// These two are for `rows` of the block that starts at `first`.
void restore_batch_update(Relation& relation, RowId first, const storage::BlockMask& rows,
                          ColumnId column, FunctionRef<Datum()> next_value);
void restore_batch_delete(Relation& relation, RowId first, const storage::BlockMask& rows);
/// Frees the vectors of a column that has been dropped.
void restore_column_drop(Relation& relation, ColumnId column);

}  // namespace tine::mvcc
