#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "durability/directory.hpp"
#include "durability/segment.hpp"
#include "mvcc/read_view.hpp"

namespace tine::durability {

/// Reads the log from a checkpoint's first segment to its end.
class LogReader {
 public:
  enum class Tail : uint8_t {
    Settled,  ///< Nobody is writing: all but a torn last frame must be whole.
    Growing,  ///< The log ends wherever its writer has got to, but all before must be whole.
  };

  /// Opens all segments at once. Throws XX001 if one is missing.
  LogReader(const Directory& directory, uint64_t first_segment, Tail tail);

  /// Visits the commits after `start`, in order, and returns the last. An XX001 from `visit` is
  /// given the frame's place.
  mvcc::Timestamp read(mvcc::Timestamp start, FunctionRef<void(std::string_view record)> visit);
  // For `visit`:
  /// The format of the record being visited.
  uint32_t version() const { return segments_[current_].reader.header().preamble.version; }
  /// Appends a piece that it refers to.
  void read_piece(FramePlace place, std::string& out) const;

  struct Segment {
    SegmentReader reader;
    uint64_t end = 0;  ///< Of its commits, once they have been read.
    uint64_t last_frame = sizeof(SegmentHeader);
  };
  const std::vector<Segment>& segments() const { return segments_; }
  uint64_t bytes_read() const;

 private:
  void read_frame(const SegmentReader& reader, FunctionRef<void(std::string_view)> visit);
  void check_end(bool continued);
  uint64_t newest_segment() const;

  const Directory& directory_;
  const Tail tail_;
  std::vector<Segment> segments_;
  size_t current_ = 0;
  std::string payload_;
  mvcc::Timestamp last_ = 0;
};

}  // namespace tine::durability
