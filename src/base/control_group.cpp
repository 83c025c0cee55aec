#include "base/control_group.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <sstream>
#include <string_view>
#include <vector>

namespace tine {
namespace {

/// Version 2 has one hierarchy for all controllers, and lists none for it.
constexpr std::string_view kUnifiedHierarchy;

bool lists_controller(const std::string& list, std::string_view controller) {
  return ("," + list + ",").find("," + std::string(controller) + ",") != std::string::npos;
}

/// This process's group in a controller's hierarchy, from lines like "4:cpu,cpuacct:/a/b".
std::optional<std::string> own_group(const std::string& root, std::string_view controller) {
  std::ifstream lines(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(lines, id, ':') &&
                                          std::getline(lines, controllers, ':') &&
                                          std::getline(lines, path);) {
    if (lists_controller(controllers, controller)) return path;
  }
  return {};
}

/// mountinfo writes blanks and backslashes in octal, as in "\040".
std::string unescape_mount_path(std::string path) {
  for (size_t at = 0; (at = path.find('\\', at)) != path.npos && at + 3 < path.size(); ++at) {
    const int code = (path[at + 1] - '0') * 64 + (path[at + 2] - '0') * 8 + (path[at + 3] - '0');
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path;
}

/// The folders of this process's group and of those ancestors that are mounted.
std::vector<std::string> group_folders(const std::string& root, std::string_view controller) {
  std::vector<std::string> folders;
  const std::optional<std::string> group = own_group(root, controller);
  if (!group) return folders;
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::istringstream fields(line);
    std::string skipped, top, mount_point, type, options;
    fields >> skipped >> skipped >> skipped >> top >> mount_point;
    while (fields >> skipped && skipped != "-") {
    }
    fields >> type >> skipped >> options;
    if (controller == kUnifiedHierarchy
            ? type != "cgroup2"
            : type != "cgroup" || !lists_controller(options, controller))
      continue;

    // A container's mount often shows only the part of the hierarchy below `top`.
    top = top == "/" ? "" : unescape_mount_path(top);
    if (!(*group + "/").starts_with(top + "/")) continue;
    const std::string base = root + unescape_mount_path(mount_point);
    for (std::string path = group->substr(top.size());; path.resize(path.rfind('/'))) {
      folders.push_back(base + path);
      if (path.empty()) break;
    }
  }
  return folders;
}

/// "max", like a missing file, is no limit.
void tighten_memory(ControlGroupLimits& limits, std::istream&& bytes) {
  if (size_t limit = 0; bytes >> limit) limits.memory = std::min(limits.memory, limit);
}

/// Version 1 tells the limit of ancestors too, even of those that a container cannot see.
std::ifstream inherited_memory_limit(const std::string& folder) {
  std::ifstream statistics(folder + "/memory.stat");
  for (std::string word; statistics >> word && word != "hierarchical_memory_limit";) {
  }
  return statistics;
}

void tighten_cores(ControlGroupLimits& limits, int64_t quota, int64_t period) {
  if (quota <= 0 || period <= 0) return;
  limits.cores = static_cast<unsigned>(std::min<int64_t>(limits.cores, (quota - 1) / period + 1));
}

}  // namespace

ControlGroupLimits read_control_group_limits(const std::string& root) {
  ControlGroupLimits limits;
  for (const std::string& folder : group_folders(root, kUnifiedHierarchy)) {
    tighten_memory(limits, std::ifstream(folder + "/memory.max"));
    int64_t quota = 0;
    int64_t period = 0;
    std::ifstream(folder + "/cpu.max") >> quota >> period;
    tighten_cores(limits, quota, period);
  }
  for (const std::string& folder : group_folders(root, "memory")) {
    tighten_memory(limits, std::ifstream(folder + "/memory.limit_in_bytes"));
    tighten_memory(limits, inherited_memory_limit(folder));
  }
  for (const std::string& folder : group_folders(root, "cpu")) {
    int64_t quota = 0;
    int64_t period = 0;
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
    tighten_cores(limits, quota, period);
  }
  return limits;
}

}  // namespace tine
