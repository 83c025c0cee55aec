#include "durability/format.hpp"

#include <xxhash.h>

#include <algorithm>
#include <charconv>
#include <cstddef>

#include "durability/directory.hpp"

namespace tine::durability {
namespace {

constexpr std::string_view kSegmentPrefix = "log-";
constexpr std::string_view kPackPrefix = "vectors-";
constexpr size_t kNumberDigits = 12;

std::string numbered_name(std::string_view prefix, uint64_t number) {
  return fmt::format("{}{:0{}}", prefix, number, kNumberDigits);
}

std::optional<uint64_t> number_in_name(std::string_view prefix, std::string_view name) {
  if (!name.starts_with(prefix) || name.size() != prefix.size() + kNumberDigits) return {};
  uint64_t number = 0;
  if (std::from_chars(name.begin() + prefix.size(), name.end(), number).ptr != name.end())
    return {};
  return number;
}

}  // namespace

std::string segment_name(uint64_t number) { return numbered_name(kSegmentPrefix, number); }

std::string pack_name(uint64_t number) { return numbered_name(kPackPrefix, number); }

std::optional<uint64_t> segment_number(std::string_view name) {
  return number_in_name(kSegmentPrefix, name);
}

std::optional<uint64_t> pack_number(std::string_view name) {
  return number_in_name(kPackPrefix, name);
}

bool is_unfinished(std::string_view name) {
  if (!name.ends_with(kUnfinishedSuffix)) return false;
  name.remove_suffix(std::string_view(kUnfinishedSuffix).size());
  return name == kManifestName || segment_number(name);
}

bool is_incidental(std::string_view name) { return name == kLockName || name == "lost+found"; }

void refuse_foreign_files(const Directory& directory) {
  const std::vector<std::string> names = directory.list();
  if (std::ranges::find(names, kManifestName) != names.end()) return;
  for (const std::string& name : names) {
    if (is_incidental(name) || is_unfinished(name) || segment_number(name) || pack_number(name))
      continue;
    throw Error(sqlstate::kObjectNotInPrerequisiteState,
                "\"{}\" is neither empty nor a Tine database: it holds \"{}\"",
                directory.path_of(""), name);
  }
}

uint64_t checksum(std::string_view bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

void check_preamble(const Preamble& found, const Preamble& expected, const std::string& path) {
  if (!std::ranges::equal(found.magic, expected.magic))
    throw damaged(path, 0, "it is not the kind of file that its name says");
  if (found.version <= kFormatVersion) return;
  throw Error(sqlstate::kFeatureNotSupported,
              "\"{}\" has format version {} (at offset {}), and this Tine reads up to {}", path,
              found.version, offsetof(Preamble, version), kFormatVersion)
      .with_hint("Open it with the release that wrote it, or a later one.");
}

Error damaged(const std::string& path, uint64_t offset, std::string_view problem) {
  return Error(sqlstate::kDataCorrupted, "\"{}\" is damaged at offset {}: {}", path, offset,
               problem)
      .with_hint("Nothing was changed. Restore the directory from a backup.");
}

void read_exactly(const File& file, const std::string& path, uint64_t offset, uint64_t size,
                  std::string& into) {
  const uint64_t end = file.size();
  if (offset > end || size > end - offset) throw damaged(path, end, "it ends too soon");
  into.resize(size);
  if (file.read(offset, into) != size) throw damaged(path, offset, "it ends too soon");
}

}  // namespace tine::durability
