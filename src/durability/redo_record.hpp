#pragma once

#include <cstdint>
#include <string>

#include "base/function_ref.hpp"
#include "catalog/catalog.hpp"
#include "catalog/sequence.hpp"
#include "durability/segment.hpp"
#include "mvcc/log_sink.hpp"

// The redo record of one commit: a list of entries, each starting with its kind.

namespace tine::durability {

/// The numbers are part of the on-disk format.
enum class EntryKind : uint8_t {
  Insert = 1,
  Update = 2,
  Delete = 3,
  Chunk = 4,
  PutObject = 5,
  DropObject = 6,
  SequencePosition = 7,
  Pieces = 8,
  UpdateBatch = 9,
  DeleteBatch = 10,
};

inline constexpr size_t kLargestPiece = size_t{7} << 19;
using PieceWriter = FunctionRef<FramePlace(std::string_view piece)>;

/// Catalog entries come first, so that every relation is known before its rows. Rows go to
/// `write_piece` whenever a few megabytes have gathered, and `out` then refers to them.
void encode_commit(const mvcc::ChangeList& changes, std::string& out, PieceWriter write_piece);

/// Entries for Transaction::add_log_record(). The first is empty if the object is not logged.
std::string catalog_entry(const catalog::Change& change);
std::string sequence_entry(catalog::ObjectId counter, catalog::SequencePosition position);

}  // namespace tine::durability
