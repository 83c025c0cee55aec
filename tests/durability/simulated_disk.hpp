#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <string>
#include <vector>

#include "durability/directory.hpp"

namespace tine::durability {

/// A directory in memory that knows what has been synced, and so what a power loss may leave.
class SimulatedDisk final : public Directory {
 public:
  /// What a sync is there for.
  enum class Purpose {
    Frame,
    NewSegment,
    SegmentName,
    RecoveredLog,
    Pack,
    PackName,
    Manifest,
    ManifestName
  };

  /// The fate of what was not synced.
  enum class Loss {
    Everything,
    Contents,  ///< Names stay, as if the journal had been quicker than the data.
    Earlier,   ///< Only the last change of a name stays, and the last write to each file.
    Random,    ///< Each sector and each change of a name has its own.
  };

  std::vector<std::string> list() const override;
  std::unique_ptr<File> open(const std::string& name) const override;
  std::unique_ptr<File> create(const std::string& name) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& name) override;
  void sync() override;
  std::string path_of(std::string_view name) const override { return std::string(name); }

  std::shared_ptr<SimulatedDisk> after_power_loss(Loss loss, std::mt19937& random) const;

  /// Keeps all other threads off the disk.
  std::unique_lock<std::recursive_mutex> hold() const { return std::unique_lock(mutex_); }

  /// Each file's bytes as a reader sees them.
  std::map<std::string, std::string> contents() const;
  size_t bytes_used() const;
  void flip_bit(const std::string& name, size_t offset);

  /// `hook` is called as each sync begins; false skips it.
  void call_before_sync(std::function<bool(Purpose)> hook) {
    const std::lock_guard lock(mutex_);
    before_sync_ = std::move(hook);
  }

  /// Called before each change and each sync; true makes it fail, after half of a write.
  std::function<bool()> fails;
  std::atomic<size_t> capacity{SIZE_MAX};
  std::atomic<bool> out_of_descriptors{false};

 private:
  class Handle;

  struct Extent {
    size_t offset;
    size_t length;
  };
  struct Inode {
    void write_back(Extent extent, std::string& to) const;

    std::string cached;
    std::string synced;
    std::vector<Extent> dirty;
  };
  using Names = std::map<std::string, std::shared_ptr<Inode>>;

  struct NameChange {
    void apply_to(Names& names) const;

    std::string removed;
    std::string added;
    std::shared_ptr<Inode> inode;
  };

  void change_name(NameChange change);
  void maybe_fail() const;
  void require_room(size_t more) const;
  bool begin_sync(Purpose purpose) const;

  mutable std::recursive_mutex mutex_;
  std::function<bool(Purpose)> before_sync_;
  Names names_;
  Names synced_names_;
  std::vector<NameChange> unsynced_changes_;
};

}  // namespace tine::durability
