#pragma once

#include <cstdint>
#include <cstdio>
#include <fstream>
#include <string>
#include <string_view>

// What the kernel says about this process's memory, as opposed to what Tine has counted.

namespace tine::test {

/// A field of /proc/self/smaps, in bytes, for the mapping that contains `address`.
inline size_t smaps_bytes(const void* address, std::string_view field) {
  const auto wanted = reinterpret_cast<uintptr_t>(address);
  std::ifstream smaps("/proc/self/smaps");
  bool inside = false;
  for (std::string line; std::getline(smaps, line);) {
    uintptr_t begin = 0;
    uintptr_t end = 0;
    if (std::sscanf(line.c_str(), "%lx-%lx ", &begin, &end) == 2) {
      inside = begin <= wanted && wanted < end;
    } else if (inside && line.starts_with(field) && line[field.size()] == ':') {
      return std::stoull(line.substr(field.size() + 1)) << 10;
    }
  }
  return 0;
}

inline size_t huge_bytes(const void* address) {
  return smaps_bytes(address, "AnonHugePages") + smaps_bytes(address, "ShmemPmdMapped") +
         smaps_bytes(address, "Private_Hugetlb");
}

inline size_t resident_bytes(const void* address) {
  return smaps_bytes(address, "Rss") + smaps_bytes(address, "Private_Hugetlb");
}

inline bool has_transparent_huge_pages() {
  std::string setting;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), setting);
  return !setting.empty() && setting.find("[never]") == std::string::npos;
}

}  // namespace tine::test
