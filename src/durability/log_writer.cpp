#include "durability/log_writer.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/function_ref.hpp"

namespace tine::durability {
namespace {

constexpr size_t kEmptyFrameBytes = SegmentWriter::frame_size(0);

std::optional<Error> error_of(FunctionRef<void()> work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    return error;
  }
}

}  // namespace

LogWriter::LogWriter(Directory& directory, SegmentWriter segment, uint64_t segment_bytes)
    : directory_(directory),
      segment_bytes_(segment_bytes),
      headroom_(segment_bytes / 16),
      segment_(std::move(segment)) {}

void LogWriter::resume(uint64_t last_frame, uint64_t next_commit) {
  // Only the last frame can be in the kernel's cache alone. A sync would not be enough for it:
  //   last run:  writes the frame; its sync fails, and the kernel marks the pages clean
  //   this run:  reads the frame from the cache, syncs nothing, and appends commits
  //   power cut: the frame is missing, and acknowledged ones follow it
  segment_.write_again_from(last_frame);
  segment_.trim();
  segment_.sync();
  directory_.sync();
  sealed_ = segment_.end() - last_frame <= kEmptyFrameBytes;
  if (segment_.version() == kFormatVersion) return seal(next_commit);
  if (std::optional<Error> refusal = start_new_segment(next_commit)) throw *std::move(refusal);
}

std::optional<Error> LogWriter::promise_room(size_t frame_size) {
  if (keep_headroom(segment_.end() + frame_size)) return std::nullopt;
  // Others may have been promised room, and not have used it yet.
  const uint64_t end = std::max(promised_end_, segment_.end()) + frame_size;
  std::optional<Error> refusal = try_reserve(end + 2 * kEmptyFrameBytes);
  if (!refusal) promised_end_ = end;
  return refusal;
}

FramePlace LogWriter::write(FrameKind kind, uint64_t first_commit, char* frame,
                            size_t payload_size) {
  const size_t size = SegmentWriter::frame_size(payload_size);
  // If there can be no next segment, this one grows on.
  if (segment_.end() + size > segment_bytes_)
    std::ignore = start_new_segment(first_commit, size + 2 * headroom_);
  const FramePlace place{segment_.number(), segment_.end()};
  keep_headroom(place.offset + size);
  segment_.append(kind, first_commit, frame, payload_size);
  room_ = segment_.room();
  bytes_written_.fetch_add(size, std::memory_order_relaxed);
  sealed_ = false;
  return place;
}

void LogWriter::seal(uint64_t next_commit) {
  if (sealed_ || try_reserve(segment_.end() + kEmptyFrameBytes)) return;
  segment_.append_empty(FrameKind::Commits, next_commit);
  sealed_ = true;
}

std::optional<Error> LogWriter::start_new_segment(uint64_t next_commit, uint64_t room) {
  if (segment_.is_empty() && segment_.version() == kFormatVersion) return std::nullopt;
  std::optional<SegmentWriter> next;
  std::optional<Error> refusal = error_of([&] {
    segment_.reserve(segment_.end() + kEmptyFrameBytes);
    next = SegmentWriter::create(directory_, segment_.number() + 1, segment_.end(), room);
  });
  if (!next) return refusal;
  // The new header says where this segment ends, so from here on there is no way back to it.
  directory_.sync();
  segment_.append_empty(FrameKind::Continued, next_commit);
  trim();
  segment_ = *std::move(next);
  promised_end_ = 0;
  sealed_ = true;
  keep_headroom(segment_.end());
  return std::nullopt;
}

void LogWriter::trim() {
  room_ = 0;
  std::ignore = error_of([&] { segment_.trim(); });
}

std::optional<Error> LogWriter::try_reserve(uint64_t end) {
  std::optional<Error> refusal = error_of([&] { segment_.reserve(end); });
  room_ = segment_.room();
  return refusal;
}

bool LogWriter::keep_headroom(uint64_t end) {
  room_ = segment_.room();
  return segment_.end() + segment_.room() >= end + headroom_ || !try_reserve(end + 2 * headroom_);
}

}  // namespace tine::durability
