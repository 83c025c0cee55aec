#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.hpp"

// What all files of a data directory have in common. docs/file-format.md describes them.

namespace tine::durability {

class Directory;
class File;

inline constexpr uint32_t kFormatVersion = 2;

inline constexpr const char* kLockName = "lock";
inline constexpr const char* kManifestName = "checkpoint";
/// Of a file that is renamed once it is whole.
inline constexpr const char* kUnfinishedSuffix = ".new";

std::string segment_name(uint64_t number);
std::string pack_name(uint64_t number);
std::optional<uint64_t> segment_number(std::string_view name);
std::optional<uint64_t> pack_number(std::string_view name);
bool is_unfinished(std::string_view name);

/// Whether an empty directory may have it: our lock, or what a file system keeps at its root.
bool is_incidental(std::string_view name);

/// Throws unless the directory is a database, or holds nothing that a database would not.
void refuse_foreign_files(const Directory& directory);

uint64_t checksum(std::string_view bytes, uint64_t seed = 0);

/// The first bytes of the manifest and of each segment. They stay like this in every version.
struct Preamble {
  char magic[8];
  uint32_t version = kFormatVersion;
  uint32_t reserved = 0;
};

/// Throws XX001 for another magic number, and 0A000 for a newer version.
void check_preamble(const Preamble& found, const Preamble& expected, const std::string& path);

/// XX001, naming the place.
Error damaged(const std::string& path, uint64_t offset, std::string_view problem);

/// Throws damaged() if the file ends too soon.
void read_exactly(const File& file, const std::string& path, uint64_t offset, uint64_t size,
                  std::string& into);

template <class T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace tine::durability
