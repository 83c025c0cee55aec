#include "tests/durability/simulated_disk.hpp"

#include <algorithm>

#include "base/scope_exit.hpp"
#include "durability/format.hpp"

namespace tine::durability {
namespace {

constexpr size_t kSectorBytes = 512;

Error disk_full() { return {sqlstate::kDiskFull, "the simulated disk is full"}; }

std::string torn(const std::string& synced, const std::string& cached, std::mt19937& random) {
  std::string left = synced;
  if (random() % 2) left.resize(cached.size());
  for (size_t at = 0; at < std::min(left.size(), cached.size()); at += kSectorBytes) {
    if (random() % 2) cached.copy(&left[at], std::min(kSectorBytes, left.size() - at), at);
  }
  return left;
}

}  // namespace

class SimulatedDisk::Handle final : public File {
 public:
  Handle(const SimulatedDisk& disk, std::shared_ptr<Inode> inode, std::string name)
      : disk_(disk), inode_(std::move(inode)), name_(std::move(name)) {}

  size_t read(uint64_t offset, std::span<char> into) const override {
    const std::lock_guard lock(disk_.mutex_);
    return offset < size() ? inode_->cached.copy(into.data(), into.size(), offset) : 0;
  }

  void write(uint64_t offset, std::string_view bytes) override {
    const std::lock_guard lock(disk_.mutex_);
    disk_.require_room(std::max(size(), offset + bytes.size()) - size());
    const bool failing = disk_.fails && disk_.fails();
    if (failing) bytes = bytes.substr(0, bytes.size() / 2);
    inode_->cached.resize(std::max(size(), offset + bytes.size()));
    bytes.copy(inode_->cached.data() + offset, bytes.size());
    inode_->dirty.push_back({offset, bytes.size()});
    if (failing) throw disk_full();
  }

  void allocate(uint64_t wanted) override {
    const std::lock_guard lock(disk_.mutex_);
    disk_.maybe_fail();
    disk_.require_room(wanted - std::min(wanted, size()));
    inode_->cached.resize(std::max(size(), wanted));
  }

  void truncate(uint64_t wanted) override {
    const std::lock_guard lock(disk_.mutex_);
    disk_.maybe_fail();
    inode_->cached.resize(wanted);
    truncated_ = true;
  }

  /// As in Linux, a sync that fails leaves its pages clean: no later one writes them.
  void sync() override {
    const std::lock_guard lock(disk_.mutex_);
    ScopeExit mark_clean([&] { inode_->dirty.clear(); });
    if (disk_.begin_sync(purpose())) {
      inode_->synced.resize(size());
      for (const Extent& extent : inode_->dirty) inode_->write_back(extent, inode_->synced);
    } else {
      mark_clean.dismiss();
    }
    truncated_ = false;
  }

  uint64_t size() const override {
    const std::lock_guard lock(disk_.mutex_);
    return inode_->cached.size();
  }

 private:
  Purpose purpose() const {
    if (pack_number(name_)) return Purpose::Pack;
    if (name_.starts_with(kManifestName)) return Purpose::Manifest;
    if (is_unfinished(name_) && disk_.names_.contains(name_)) return Purpose::NewSegment;
    return truncated_ ? Purpose::RecoveredLog : Purpose::Frame;
  }

  const SimulatedDisk& disk_;
  const std::shared_ptr<Inode> inode_;
  const std::string name_;
  bool truncated_ = false;
};

std::vector<std::string> SimulatedDisk::list() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (const auto& [name, inode] : names_) names.push_back(name);
  return names;
}

std::unique_ptr<File> SimulatedDisk::open(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  if (!names_.contains(name)) return nullptr;
  return std::make_unique<Handle>(*this, names_.at(name), name);
}

std::unique_ptr<File> SimulatedDisk::create(const std::string& name) {
  if (out_of_descriptors) throw Error(sqlstate::kInsufficientResources, "too many open files");
  change_name({.added = name, .inode = std::make_shared<Inode>()});
  return open(name);
}

void SimulatedDisk::rename(const std::string& from, const std::string& to) {
  const std::lock_guard lock(mutex_);
  change_name({from, to, names_.at(from)});
}

void SimulatedDisk::remove(const std::string& name) { change_name({.removed = name}); }

void SimulatedDisk::sync() {
  const std::lock_guard lock(mutex_);
  const std::string last = unsynced_changes_.empty() ? "" : unsynced_changes_.back().added;
  const Purpose purpose = last == kManifestName  ? Purpose::ManifestName
                          : segment_number(last) ? Purpose::SegmentName
                                                 : Purpose::PackName;
  if (!begin_sync(purpose)) return;
  synced_names_ = names_;
  unsynced_changes_.clear();
}

void SimulatedDisk::Inode::write_back(Extent extent, std::string& to) const {
  if (extent.offset >= cached.size()) return;
  const std::string bytes = cached.substr(extent.offset, extent.length);
  to.resize(std::max(to.size(), extent.offset + bytes.size()));
  to.replace(extent.offset, bytes.size(), bytes);
}

void SimulatedDisk::NameChange::apply_to(Names& names) const {
  names.erase(removed);
  if (inode) names[added] = inode;
}

void SimulatedDisk::change_name(NameChange change) {
  const std::lock_guard lock(mutex_);
  maybe_fail();
  change.apply_to(names_);
  unsynced_changes_.push_back(std::move(change));
}

void SimulatedDisk::maybe_fail() const {
  if (fails && fails()) throw disk_full();
}

size_t SimulatedDisk::bytes_used() const {
  const std::lock_guard lock(mutex_);
  size_t bytes = 0;
  for (const auto& [name, inode] : names_) bytes += inode->cached.size();
  return bytes;
}

void SimulatedDisk::require_room(size_t more) const {
  if (more > 0 && bytes_used() + more > capacity) throw disk_full();
}

bool SimulatedDisk::begin_sync(Purpose purpose) const {
  maybe_fail();
  return !before_sync_ || before_sync_(purpose);
}

std::shared_ptr<SimulatedDisk> SimulatedDisk::after_power_loss(Loss loss,
                                                               std::mt19937& random) const {
  const std::lock_guard lock(mutex_);
  Names names = synced_names_;
  for (const NameChange& change : unsynced_changes_) {
    if (loss == Loss::Contents || (loss == Loss::Random && random() % 2) ||
        (loss == Loss::Earlier && &change == &unsynced_changes_.back()))
      change.apply_to(names);
  }
  auto disk = std::make_shared<SimulatedDisk>();
  for (const auto& [name, inode] : names) {
    std::string left =
        loss == Loss::Random ? torn(inode->synced, inode->cached, random) : inode->synced;
    if (loss == Loss::Earlier && !inode->dirty.empty())
      inode->write_back(inode->dirty.back(), left);
    disk->names_[name] = std::make_shared<Inode>(Inode{left, left});
  }
  disk->synced_names_ = disk->names_;
  return disk;
}

std::map<std::string, std::string> SimulatedDisk::contents() const {
  const std::lock_guard lock(mutex_);
  std::map<std::string, std::string> files;
  for (const auto& [name, inode] : names_) files[name] = inode->cached;
  return files;
}

void SimulatedDisk::flip_bit(const std::string& name, size_t offset) {
  const std::lock_guard lock(mutex_);
  Inode& inode = *names_.at(name);
  inode.synced.at(offset) = inode.cached.at(offset) ^= 0x10;
}

}  // namespace tine::durability
