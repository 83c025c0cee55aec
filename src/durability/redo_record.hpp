#pragma once

#include <cstdint>
#include <string>

#include "catalog/catalog.hpp"
#include "catalog/sequence.hpp"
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
};

/// Catalog entries come first, so that every relation is known before its rows.
void encode_commit(const mvcc::ChangeList& changes, std::string& out);

/// Entries for Transaction::add_log_record(). The first is empty if the object is not logged.
std::string catalog_entry(const catalog::Change& change);
std::string sequence_entry(catalog::ObjectId counter, catalog::SequencePosition position);

}  // namespace tine::durability
