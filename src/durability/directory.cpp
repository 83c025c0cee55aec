#include "durability/directory.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <mutex>
#include <optional>
#include <set>
#include <utility>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/report.hpp"
#include "base/scope_exit.hpp"
#include "durability/format.hpp"

namespace tine::durability {
namespace {

constexpr mode_t kPrivateFile = 0600;
constexpr mode_t kPrivateDirectory = 0700;

[[noreturn]] void fail_on(std::string_view action, std::string_view path) {
  throw system_error(fmt::format("{} \"{}\"", action, path));
}

class PosixFile final : public File {
 public:
  PosixFile(FileDescriptor descriptor, std::string path)
      : descriptor_(std::move(descriptor)), path_(std::move(path)) {}

  size_t read(uint64_t offset, std::span<char> into) const override {
    size_t done = 0;
    while (done < into.size()) {
      const ssize_t got = TEMP_FAILURE_RETRY(
          pread(descriptor_.get(), into.data() + done, into.size() - done, offset + done));
      if (got < 0) fail_on("read", path_);
      if (got == 0) break;
      done += got;
    }
    return done;
  }

  void write(uint64_t offset, std::string_view bytes) override {
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t put = TEMP_FAILURE_RETRY(
          pwrite(descriptor_.get(), bytes.data() + done, bytes.size() - done, offset + done));
      if (put < 0) fail_on("write", path_);
      done += put;
    }
  }

  void allocate(uint64_t size) override {
    if (TEMP_FAILURE_RETRY(fallocate(descriptor_.get(), 0, 0, size)) != 0 && errno != EOPNOTSUPP)
      fail_on("reserve room for", path_);
  }

  void truncate(uint64_t size) override {
    if (TEMP_FAILURE_RETRY(ftruncate(descriptor_.get(), size)) != 0) fail_on("shorten", path_);
  }

  void sync() override {
    if (TEMP_FAILURE_RETRY(fdatasync(descriptor_.get())) != 0) fail_on("sync", path_);
  }

  uint64_t size() const override {
    struct stat status;
    if (fstat(descriptor_.get(), &status) != 0) fail_on("examine", path_);
    return status.st_size;
  }

 private:
  FileDescriptor descriptor_;
  std::string path_;
};

/// A POSIX record lock, because forked children do not inherit one: a snapshot process that
/// lingers after a kill cannot block the restart. Such locks do not keep out their own process,
/// so it keeps a list too.
class DirectoryLock {
 public:
  DirectoryLock(int directory, const std::string& path, bool exclusive) {
    struct stat status;
    if (fstat(directory, &status) != 0) fail_on("examine", path);
    identity_ = {status.st_dev, status.st_ino};
    const std::lock_guard guard(mutex_);
    if (held_.contains(identity_)) throw in_use(path, getpid());

    const int flags = O_CLOEXEC | (exclusive ? O_RDWR | O_CREAT : O_RDONLY);
    file_.reset(openat(directory, kLockName, flags, kPrivateFile));
    if (!file_ && (exclusive || errno != ENOENT)) fail_on("lock", path);
    struct flock lock = {.l_type = static_cast<short>(exclusive ? F_WRLCK : F_RDLCK)};
    if (file_ && fcntl(file_.get(), F_SETLK, &lock) != 0) {
      if (errno != EACCES && errno != EAGAIN) fail_on("lock", path);
      fcntl(file_.get(), F_GETLK, &lock);
      throw in_use(path, lock.l_pid);
    }
    held_.insert(identity_);
  }

  ~DirectoryLock() {
    const std::lock_guard guard(mutex_);
    file_.reset();
    held_.erase(identity_);
  }

 private:
  using Identity = std::pair<dev_t, ino_t>;

  static Error in_use(const std::string& path, pid_t holder) {
    return {sqlstate::kObjectInUse, "the directory \"{}\" is in use by process {}", path, holder};
  }

  static inline std::mutex mutex_;
  static inline std::set<Identity> held_;
  Identity identity_;
  FileDescriptor file_;
};

class PosixDirectory final : public Directory {
 public:
  PosixDirectory(std::string path, DirectoryAccess access)
      : path_(std::move(path)), writable_(access == DirectoryAccess::Own) {
    const bool created = writable_ && mkdir(path_.c_str(), kPrivateDirectory) == 0;
    if (writable_ && !created && errno != EEXIST) fail_on("create", path_);
    descriptor_.reset(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!descriptor_) fail_on("open", path_);
    if (created) sync_parent();
    if (writable_) refuse_foreign_files(*this);
    if (access != DirectoryAccess::Observe) lock_.emplace(descriptor_.get(), path_, writable_);
  }

  std::vector<std::string> list() const override {
    const int listed = openat(descriptor_.get(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR* const stream = listed < 0 ? nullptr : fdopendir(listed);
    if (!stream) fail_on("list", path_);
    const ScopeExit close_stream([&] { closedir(stream); });
    std::vector<std::string> names;
    errno = 0;
    while (const dirent* entry = readdir(stream)) {
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") names.emplace_back(name);
    }
    if (errno != 0) fail_on("list", path_);
    return names;
  }

  std::unique_ptr<File> open(const std::string& name) const override {
    FileDescriptor file(
        openat(descriptor_.get(), name.c_str(), O_CLOEXEC | (writable_ ? O_RDWR : O_RDONLY)));
    if (!file && errno == ENOENT) return nullptr;
    if (!file) fail_on("open", path_of(name));
    return std::make_unique<PosixFile>(std::move(file), path_of(name));
  }

  std::unique_ptr<File> create(const std::string& name) override {
    FileDescriptor file(openat(descriptor_.get(), name.c_str(),
                               O_CLOEXEC | O_RDWR | O_CREAT | O_TRUNC, kPrivateFile));
    if (!file) fail_on("create", path_of(name));
    return std::make_unique<PosixFile>(std::move(file), path_of(name));
  }

  void rename(const std::string& from, const std::string& to) override {
    if (renameat(descriptor_.get(), from.c_str(), descriptor_.get(), to.c_str()) != 0)
      fail_on("rename", path_of(from));
  }

  void remove(const std::string& name) override {
    if (unlinkat(descriptor_.get(), name.c_str(), 0) != 0 && errno != ENOENT)
      fail_on("remove", path_of(name));
  }

  void sync() override {
    if (fsync(descriptor_.get()) != 0) fail_on("sync", path_);
  }

  std::string path_of(std::string_view name) const override {
    return fmt::format("{}/{}", path_, name);
  }

 private:
  void sync_parent() const {
    const FileDescriptor parent(openat(descriptor_.get(), "..", O_RDONLY | O_CLOEXEC));
    if (!parent || fsync(parent.get()) != 0) fail_on("sync the parent of", path_);
  }

  const std::string path_;
  const bool writable_;
  FileDescriptor descriptor_;
  std::optional<DirectoryLock> lock_;
};

}  // namespace

void Directory::discard(const std::string& name) noexcept {
  try {
    remove(name);
  } catch (const Error& error) {
    report("{}", error.message);
  }
}

std::unique_ptr<Directory> open_directory(const std::string& path, DirectoryAccess access) {
  return std::make_unique<PosixDirectory>(path, access);
}

}  // namespace tine::durability
