#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "durability/directory.hpp"
#include "durability/segment.hpp"

namespace tine::durability {

/// Puts frames into the log's files, and keeps room on the disk ahead of them. One thread uses it
/// at a time.
///
/// Lacking room or a descriptor harms nothing, and the functions that may meet such a lack *return*
/// the error. What they *throw* is a failed write or sync, after which the disk's state is unknown.
class LogWriter {
 public:
  LogWriter(Directory& directory, SegmentWriter segment, uint64_t segment_bytes);

  /// Makes what recovery has read durable, and removes the remains of a torn frame.
  void resume(uint64_t last_frame, uint64_t next_commit);

  /// Whether frames of this size are sure to fit. Any thread may ask.
  bool has_room(size_t bytes) const {
    return bytes + headroom_ / 4 <= room_.load(std::memory_order_relaxed);
  }
  /// Sets room aside for a frame that will be written soon.
  [[nodiscard]] std::optional<Error> promise_room(size_t frame_size);

  /// As SegmentWriter::append().
  FramePlace write(FrameKind kind, uint64_t first_commit, char* frame, size_t payload_size);
  /// Damage to the last frame looks like a torn write, so an empty frame takes that place.
  void seal(uint64_t next_commit);
  /// Does nothing if the current one is empty.
  [[nodiscard]] std::optional<Error> start_new_segment(uint64_t next_commit, uint64_t room = 0);
  /// Gives back the room that is not used.
  void trim();

  uint64_t segment_number() const { return segment_.number(); }
  uint64_t bytes_written() const { return bytes_written_.load(std::memory_order_relaxed); }

 private:
  std::optional<Error> try_reserve(uint64_t end);
  /// Returns whether there is full headroom beyond `end`.
  bool keep_headroom(uint64_t end);

  Directory& directory_;
  const uint64_t segment_bytes_;
  const uint64_t headroom_;
  SegmentWriter segment_;
  uint64_t promised_end_ = 0;
  bool sealed_ = true;
  std::atomic<uint64_t> room_{0};
  std::atomic<uint64_t> bytes_written_{0};
};

}  // namespace tine::durability
