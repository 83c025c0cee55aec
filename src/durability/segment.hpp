#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "durability/directory.hpp"
#include "durability/format.hpp"

// One file of the log: a header, then frames. A frame is written only after the one before it has
// been synced, so a bad frame is a torn tail if, and only if, no good one follows.

namespace tine::durability {

struct SegmentHeader {
  Preamble preamble{{'T', 'I', 'N', 'E', '-', 'L', 'O', 'G'}};
  uint64_t number = 0;
  uint64_t previous_end = 0;  ///< Where the commits of the segment before end.
  uint64_t salt = 0;          ///< Random, so that no user's data can pass for a frame.
  uint64_t checksum = 0;
};

enum class FrameKind : uint32_t {
  Commits,    ///< With no commit in it, it vouches for the frame before.
  Continued,  ///< The next segment exists.
  Piece,      ///< Part of a large record, which counts only if a later commit refers to it.
};

struct FrameHeader {
  static constexpr uint32_t kMark = 0x454D5246;  // "FRME"

  uint32_t mark = kMark;
  FrameKind kind = FrameKind::Commits;
  uint64_t size = 0;  ///< Of the payload, which is padded to eight bytes.
  uint64_t first_commit = 0;
  uint64_t payload_checksum = 0;
  uint64_t checksum = 0;  ///< Covers the frame's offset too.
};

struct FramePlace {
  uint64_t segment = 0;
  uint64_t offset = 0;
};

class SegmentWriter {
 public:
  /// Makes a new segment with `room` reserved, or none at all. The caller syncs the directory.
  static SegmentWriter create(Directory& directory, uint64_t number, uint64_t previous_end,
                              uint64_t room);
  /// Goes on at `end` in an existing one.
  SegmentWriter(std::unique_ptr<File> file, const SegmentHeader& header, uint64_t end)
      : file_(std::move(file)), header_(header), end_(end), zeroed_(end), capacity_(end) {}

  /// `frame` has room for the header, then the payload, then room for the padding. Returns once
  /// it is durable.
  void append(FrameKind kind, uint64_t first_commit, char* frame, size_t payload_size);
  void append_empty(FrameKind kind, uint64_t first_commit);
  void sync() { file_->sync(); }
  /// Makes the pages from `offset` to the end dirty.
  void write_again_from(uint64_t offset);
  /// Sets disk space aside for the file to reach `capacity`.
  void reserve(uint64_t capacity);
  /// Cuts off all that lies beyond the end.
  void trim();

  uint32_t version() const { return header_.preamble.version; }
  bool is_empty() const { return end_ == sizeof header_; }
  uint64_t room() const { return capacity_ - std::min(capacity_, end_); }
  uint64_t number() const { return header_.number; }
  uint64_t end() const { return end_; }

  static constexpr size_t frame_size(size_t payload_size) {
    return sizeof(FrameHeader) + (payload_size + 7) / 8 * 8;
  }

 private:
  std::unique_ptr<File> file_;
  SegmentHeader header_;
  uint64_t end_;
  uint64_t zeroed_;
  uint64_t capacity_;
};

class SegmentReader {
 public:
  /// Throws if the header is damaged.
  SegmentReader(std::unique_ptr<File> file, std::string path, uint64_t number);

  /// Reads the frame at position() and moves past it. False if there is no good one.
  bool next(std::string& payload);
  /// Appends the payload of the piece at `offset`. False if there is no good one.
  bool read_piece(uint64_t offset, std::string& out) const;
  /// Whether there is a good frame header anywhere after position().
  bool has_later_frame() const;

  const SegmentHeader& header() const { return header_; }
  const FrameHeader& frame() const { return frame_; }
  uint64_t position() const { return position_; }
  const std::string& path() const { return path_; }
  const File& file() const { return *file_; }

 private:
  bool read_frame(uint64_t offset, FrameHeader& frame, std::string& out, size_t at) const;

  std::unique_ptr<File> file_;
  std::string path_;
  uint64_t size_;
  SegmentHeader header_;
  FrameHeader frame_;
  uint64_t position_ = sizeof(SegmentHeader);
};

}  // namespace tine::durability
