#pragma once

#include "base/function_ref.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

// Replacing the vectors of a live chunk. Row ids stay, and readers notice nothing. A hot vector is
// first sealed; once everybody inside the fork gate has left it, no writer is at work there.
// Call all of these from outside the gate.

namespace tine::storage {

/// For a writer who found one of `columns` sealed: thaws what is frozen or constant, adds NULL
/// flags where they lack, calls off a freeze that is under way, and waits for any other
/// replacement.
void make_writable(Table& table, Chunk& chunk, Columns columns);

/// Compresses a vector without making writers wait. It returns false if one came, or if
/// `is_settled`, which is asked when none is at work, says that some reader may need older values.
bool freeze_vector(Table& table, Chunk& chunk, ColumnId column, Encoder& encoder, Access access,
                   FunctionRef<bool()> is_settled);

/// Copies the hot ones among `group` to new memory, side by side. Writers wait meanwhile.
void move_vectors(Table& table, Chunk& chunk, Columns group, Placement placement);

/// Whether overwritten strings take so much of a vector's heap that it should be compacted.
bool has_much_string_garbage(const Vector& vector);
/// Packs a hot vector's strings into frozen memory. Writers wait only while the cells are copied.
void compact_strings(Table& table, Chunk& chunk, ColumnId column);

/// Copies a frozen vector to the newest huge page, so that the one it was on can be released.
void move_frozen_vector(Table& table, Chunk& chunk, ColumnId column);

/// Lets go of the chunk's vectors for columns that the table has discarded.
void release_discarded(Table& table, Chunk& chunk, Columns discarded);

}  // namespace tine::storage
