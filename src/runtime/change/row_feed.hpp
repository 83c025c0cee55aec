#pragma once

#include <cstdint>

#include "types/datum.hpp"

namespace tine::runtime {

/// Where the rows of a plan's FeedScan come from.
class RowFeed {
 public:
  /// Valid until the next call; null at the end.
  virtual const Datum* next() = 0;

  // A load checks its keys a chunk at a time, so a duplicate may lie well behind the latest row.
  // These let a feed say which of its rows that was.

  /// The latest row is about to be stored.
  virtual void note_stored() {}
  /// The error that follows is about the row that was stored after `earlier` others.
  virtual void blame_stored(uint64_t /*earlier*/) {}

 protected:
  ~RowFeed() = default;
};

}  // namespace tine::runtime
