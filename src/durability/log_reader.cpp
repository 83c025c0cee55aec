#include "durability/log_reader.hpp"

#include <algorithm>

#include "durability/varint.hpp"

namespace tine::durability {
namespace {

Error missing_segment(const Directory& directory, uint64_t number) {
  return damaged(directory.path_of(segment_name(number)), 0, "the file is missing");
}

}  // namespace

LogReader::LogReader(const Directory& directory, uint64_t first_segment, Tail tail)
    : directory_(directory), tail_(tail) {
  const uint64_t last_segment = std::max(first_segment, newest_segment());
  for (uint64_t number = first_segment; number <= last_segment; ++number) {
    std::unique_ptr<File> file = directory.open(segment_name(number));
    if (!file) throw missing_segment(directory, number);
    segments_.push_back({{std::move(file), directory.path_of(segment_name(number)), number}});
  }
}

uint64_t LogReader::newest_segment() const {
  uint64_t newest = 0;
  for (const std::string& name : directory_.list())
    newest = std::max(newest, segment_number(name).value_or(0));
  return newest;
}

mvcc::Timestamp LogReader::read(mvcc::Timestamp start,
                                FunctionRef<void(std::string_view record)> visit) {
  last_ = start;
  for (current_ = 0; current_ < segments_.size(); ++current_) {
    auto& [reader, end, last_frame] = segments_[current_];
    const uint64_t limit = current_ + 1 < segments_.size()
                               ? segments_[current_ + 1].reader.header().previous_end
                               : UINT64_MAX;
    bool continued = false;
    for (end = reader.position(); end < limit && reader.next(payload_); end = reader.position()) {
      continued = reader.frame().kind == FrameKind::Continued;
      if (continued) break;
      last_frame = end;
      if (reader.frame().kind == FrameKind::Piece) continue;
      try {
        read_frame(reader, visit);
      } catch (const Error& error) {
        if (error.state != sqlstate::kDataCorrupted) throw;
        throw damaged(reader.path(), end, error.message);
      }
    }
    check_end(continued);
  }
  std::string().swap(payload_);
  return last_;
}

void LogReader::read_frame(const SegmentReader& reader, FunctionRef<void(std::string_view)> visit) {
  mvcc::Timestamp commit = reader.frame().first_commit;
  if (commit > last_ + 1)
    throw Error(sqlstate::kDataCorrupted, "commits {} to {} are missing", last_ + 1, commit - 1);
  for (ByteReader in(payload_); !in.at_end(); ++commit) {
    const std::string_view record = in.get_bytes(get_varint(in));
    if (commit <= last_) continue;
    visit(record);
    last_ = commit;
  }
}

void LogReader::read_piece(FramePlace place, std::string& out) const {
  const uint64_t index = place.segment - segments_.front().reader.header().number;
  if (index > current_ || !segments_[index].reader.read_piece(place.offset, out)) {
    throw Error(sqlstate::kDataCorrupted, "there is no piece at offset {} of \"{}\"", place.offset,
                segment_name(place.segment));
  }
}

void LogReader::check_end(bool continued) {
  SegmentReader& reader = segments_[current_].reader;
  const uint64_t end = segments_[current_].end;
  const uint64_t number = reader.header().number;
  const bool growing = tail_ == Tail::Growing;
  if (current_ + 1 < segments_.size()) {
    if (end != segments_[current_ + 1].reader.header().previous_end)
      throw damaged(reader.path(), end, "a frame is bad, and the log goes on in the next file");
  } else if (continued) {
    if (!growing || newest_segment() <= number) throw missing_segment(directory_, number + 1);
  } else if (reader.has_later_frame()) {
    // The frame may have been half written when it was read. Once another follows, it is whole.
    if (!growing || !reader.next(payload_))
      throw damaged(reader.path(), end, "a frame is bad, and good ones follow it");
  }
}

uint64_t LogReader::bytes_read() const {
  uint64_t bytes = 0;
  for (const Segment& segment : segments_) bytes += segment.end;
  return bytes;
}

}  // namespace tine::durability
