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
  uint64_t last_segment = first_segment;
  for (const std::string& name : directory.list())
    last_segment = std::max(last_segment, segment_number(name).value_or(0));
  for (uint64_t number = first_segment; number <= last_segment; ++number) {
    std::unique_ptr<File> file = directory.open(segment_name(number));
    if (!file) throw missing_segment(directory, number);
    segments_.push_back({{std::move(file), directory.path_of(segment_name(number)), number}});
  }
}

mvcc::Timestamp LogReader::read(mvcc::Timestamp start,
                                FunctionRef<void(std::string_view record)> visit) {
  last_ = start;
  for (size_t index = 0; index < segments_.size(); ++index) {
    auto& [reader, end] = segments_[index];
    const uint64_t limit = index + 1 < segments_.size()
                               ? segments_[index + 1].reader.header().previous_end
                               : UINT64_MAX;
    bool continued = false;
    for (end = reader.position(); end < limit && reader.next(); end = reader.position()) {
      continued = reader.frame().kind == FrameKind::Continued;
      if (continued) break;
      try {
        read_frame(reader, visit);
      } catch (const Error& error) {
        if (error.state != sqlstate::kDataCorrupted) throw;
        throw damaged(reader.path(), end, error.message);
      }
    }
    check_end(index, continued);
  }
  return last_;
}

void LogReader::read_frame(const SegmentReader& reader, FunctionRef<void(std::string_view)> visit) {
  mvcc::Timestamp commit = reader.frame().first_commit;
  if (commit > last_ + 1)
    throw Error(sqlstate::kDataCorrupted, "commits {} to {} are missing", last_ + 1, commit - 1);
  for (ByteReader in(reader.payload()); !in.at_end(); ++commit) {
    const std::string_view record = in.get_bytes(get_varint(in));
    if (commit <= last_) continue;
    visit(record);
    last_ = commit;
  }
}

void LogReader::check_end(size_t index, bool continued) const {
  const auto& [reader, end] = segments_[index];
  if (index + 1 < segments_.size()) {
    if (end != segments_[index + 1].reader.header().previous_end)
      throw damaged(reader.path(), end, "a frame is bad, and the log goes on in the next file");
  } else if (tail_ == Tail::Settled) {
    if (continued) throw missing_segment(directory_, reader.header().number + 1);
    if (reader.has_later_frame())
      throw damaged(reader.path(), end, "a frame is bad, and good ones follow it");
  }
}

uint64_t LogReader::bytes_read() const {
  uint64_t bytes = 0;
  for (const Segment& segment : segments_) bytes += segment.end;
  return bytes;
}

}  // namespace tine::durability
