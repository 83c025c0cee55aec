#include "durability/segment.hpp"

#include <algorithm>
#include <cstring>
#include <random>

#include "base/bytes.hpp"
#include "base/scope_exit.hpp"

namespace tine::durability {
namespace {

/// Syncing the first write to reserved room also commits the file system's journal, which takes
/// several times as long. So small frames, whose writers wait, write zeros ahead for later ones.
constexpr size_t kSmallFrameBytes = size_t{32} << 10;
constexpr size_t kZeroAheadBytes = size_t{512} << 10;

/// Of all but the last member, which holds it.
template <class Header>
uint64_t header_checksum(const Header& header, uint64_t seed) {
  return checksum(bytes_of(header).substr(0, sizeof header - sizeof header.checksum), seed);
}

bool is_frame_at(const FrameHeader& frame, const SegmentHeader& segment, uint64_t offset) {
  return frame.mark == FrameHeader::kMark &&
         frame.checksum == header_checksum(frame, segment.salt + offset);
}

}  // namespace

SegmentWriter SegmentWriter::create(Directory& directory, uint64_t number, uint64_t previous_end,
                                    uint64_t room) {
  std::random_device random;
  SegmentHeader header{.number = number,
                       .previous_end = previous_end,
                       .salt = std::uniform_int_distribution<uint64_t>()(random)};
  header.checksum = header_checksum(header, 0);

  const std::string name = segment_name(number);
  const std::string unfinished = name + kUnfinishedSuffix;
  ScopeExit discard([&] { directory.discard(unfinished); });
  std::unique_ptr<File> file = directory.create(unfinished);
  file->write(0, bytes_of(header));
  SegmentWriter writer(std::move(file), header, sizeof header);
  writer.reserve(sizeof header + room);
  writer.sync();
  directory.rename(unfinished, name);
  discard.dismiss();
  return writer;
}

void SegmentWriter::append(FrameKind kind, uint64_t first_commit, char* frame,
                           size_t payload_size) {
  const size_t size = frame_size(payload_size);
  char* const payload = frame + sizeof(FrameHeader);
  std::fill(payload + payload_size, frame + size, '\0');
  FrameHeader header{.kind = kind,
                     .size = payload_size,
                     .first_commit = first_commit,
                     .payload_checksum = checksum({payload, size - sizeof header}, header_.salt)};
  header.checksum = header_checksum(header, header_.salt + end_);
  std::memcpy(frame, &header, sizeof header);

  file_->write(end_, {frame, size});
  end_ += size;
  if (end_ > zeroed_ && end_ < capacity_ && size < kSmallFrameBytes && payload_size > 0) {
    zeroed_ = std::min(end_ + kZeroAheadBytes, capacity_);
    file_->write(end_, std::string(zeroed_ - end_, '\0'));
  }
  file_->sync();
}

void SegmentWriter::append_empty(FrameKind kind, uint64_t first_commit) {
  char frame[frame_size(0)];
  append(kind, first_commit, frame, 0);
}

void SegmentWriter::write_again_from(uint64_t offset) {
  constexpr uint64_t kStride = uint64_t{1} << 20;
  for (std::string bytes; offset < end_; offset += bytes.size()) {
    read_exactly(*file_, segment_name(number()), offset, std::min(kStride, end_ - offset), bytes);
    file_->write(offset, bytes);
  }
}

void SegmentWriter::reserve(uint64_t capacity) {
  if (capacity <= capacity_) return;
  file_->allocate(capacity);
  capacity_ = capacity;
}

void SegmentWriter::trim() {
  capacity_ = zeroed_ = end_;
  file_->truncate(end_);
}

SegmentReader::SegmentReader(std::unique_ptr<File> file, std::string path, uint64_t number)
    : file_(std::move(file)), path_(std::move(path)), size_(file_->size()) {
  std::string bytes;
  read_exactly(*file_, path_, 0, sizeof header_, bytes);
  header_ = ByteReader(bytes).get<SegmentHeader>();
  check_preamble(header_.preamble, SegmentHeader().preamble, path_);
  if (header_.checksum != header_checksum(header_, 0))
    throw damaged(path_, 0, "the header's checksum is wrong");
  if (header_.number != number) throw damaged(path_, 0, "it belongs under another name");
}

/// Puts the payload into `out`, from `at` on.
bool SegmentReader::read_frame(uint64_t offset, FrameHeader& frame, std::string& out,
                               size_t at) const {
  const std::span<char> header(reinterpret_cast<char*>(&frame), sizeof frame);
  if (offset > size_ || file_->read(offset, header) != header.size() ||
      !is_frame_at(frame, header_, offset) || frame.size > size_)
    return false;
  out.resize(at + SegmentWriter::frame_size(frame.size) - sizeof frame);
  const std::span<char> padded = std::span(out).subspan(at);
  if (file_->read(offset + sizeof frame, padded) != padded.size() ||
      checksum({padded.data(), padded.size()}, header_.salt) != frame.payload_checksum)
    return false;
  out.resize(at + frame.size);
  return true;
}

bool SegmentReader::next(std::string& payload) {
  if (!read_frame(position_, frame_, payload, 0)) return false;
  position_ += SegmentWriter::frame_size(frame_.size);
  return true;
}

bool SegmentReader::read_piece(uint64_t offset, std::string& out) const {
  FrameHeader frame;
  return read_frame(offset, frame, out, out.size()) && frame.kind == FrameKind::Piece;
}

bool SegmentReader::has_later_frame() const {
  constexpr size_t kStride = size_t{1} << 20;
  std::string window(kStride + sizeof(FrameHeader), '\0');
  for (uint64_t start = position_ + 8; start < size_; start += kStride) {
    const size_t got = file_->read(start, window);
    for (size_t at = 0; at < kStride && at + sizeof(FrameHeader) <= got; at += 8) {
      if (std::memcmp(&window[at], &FrameHeader::kMark, sizeof FrameHeader::kMark) != 0) continue;
      FrameHeader candidate;
      std::memcpy(&candidate, &window[at], sizeof candidate);
      if (is_frame_at(candidate, header_, start + at)) return true;
    }
  }
  return false;
}

}  // namespace tine::durability
