#include "durability/backup.hpp"

#include <algorithm>
#include <optional>

#include "durability/format.hpp"
#include "durability/log_reader.hpp"
#include "durability/manifest.hpp"

namespace tine::durability {
namespace {

/// A checkpoint and its log, all open, so that the next checkpoint may remove them meanwhile.
struct OpenState {
  OpenState(const Directory& directory, Manifest read)
      : manifest(std::move(read)),
        log(directory, manifest.first_segment, LogReader::Tail::Growing),
        packs(manifest.open_packs(directory)) {}

  Manifest manifest;
  LogReader log;
  Packs packs;
};

Manifest read_source_manifest(const Directory& source) {
  std::optional<Manifest> manifest = Manifest::read(source);
  if (!manifest)
    throw Error(sqlstate::kUndefinedFile, "\"{}\" is not a Tine database", source.path_of(""));
  return *std::move(manifest);
}

OpenState open_state(const Directory& source) {
  while (true) {
    const Manifest manifest = read_source_manifest(source);
    try {
      return {source, manifest};
    } catch (const Error&) {
      // A file is missing with good reason only if a checkpoint has come in between.
      if (read_source_manifest(source).next_pack == manifest.next_pack) throw;
    }
  }
}

void copy_prefix(const File& from, const std::string& path, uint64_t size, File& to) {
  constexpr uint64_t kCopyBytes = uint64_t{1} << 20;
  std::string buffer;
  for (uint64_t offset = 0; offset < size; offset += kCopyBytes) {
    read_exactly(from, path, offset, std::min(kCopyBytes, size - offset), buffer);
    to.write(offset, buffer);
  }
}

void verify_vectors(const Directory& source, const OpenState& state) {
  std::string blob;
  for (const SavedChunk& chunk : state.manifest.chunks) {
    for (const SavedVector& vector : chunk.vectors)
      if (vector.has_blob()) read_vector(source, *state.packs.at(vector.pack), vector, blob);
  }
}

}  // namespace

BackupSummary back_up(const Directory& source, Directory& target) {
  if (!std::ranges::all_of(target.list(), is_incidental))
    throw Error(sqlstate::kObjectNotInPrerequisiteState, "\"{}\" is not empty", target.path_of(""));
  OpenState state = open_state(source);
  BackupSummary summary{state.log.read(state.manifest.timestamp, [](std::string_view) {})};
  verify_vectors(source, state);

  for (const auto& [number, size] : state.manifest.packs) {
    const std::unique_ptr<File> copy = target.create(pack_name(number));
    copy_prefix(*state.packs[number], source.path_of(pack_name(number)), size, *copy);
    copy->sync();
    summary.bytes += size;
  }
  for (const LogReader::Segment& segment : state.log.segments()) {
    const SegmentHeader& header = segment.reader.header();
    std::unique_ptr<File> copy = target.create(segment_name(header.number));
    copy_prefix(segment.reader.file(), segment.reader.path(), segment.end, *copy);
    const bool is_last = &segment == &state.log.segments().back();
    SegmentWriter(std::move(copy), header, segment.end)
        .append_empty(is_last ? FrameKind::Commits : FrameKind::Continued, summary.last_commit + 1);
    summary.bytes += segment.end;
  }
  target.sync();
  state.manifest.put_in_place(target);
  target.sync();
  return summary;
}

}  // namespace tine::durability
