#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// The seam between Tine and the file system: tests put a disk that loses power behind it.
// Failures throw Error.

namespace tine::durability {

class File {
 public:
  virtual ~File() = default;

  /// Fills less than `into` only at the end of the file. Safe from several threads.
  virtual size_t read(uint64_t offset, std::span<char> into) const = 0;
  virtual void write(uint64_t offset, std::string_view bytes) = 0;
  /// Reserves room up to `size`, which reads as zeros.
  virtual void allocate(uint64_t size) = 0;
  virtual void truncate(uint64_t size) = 0;
  /// Makes the contents durable, but not the name.
  virtual void sync() = 0;
  virtual uint64_t size() const = 0;
};

/// A flat directory. An open file stays readable after it is removed.
class Directory {
 public:
  virtual ~Directory() = default;

  virtual std::vector<std::string> list() const = 0;
  /// Null if there is no such file.
  virtual std::unique_ptr<File> open(const std::string& name) const = 0;
  /// Empties the file if it exists.
  virtual std::unique_ptr<File> create(const std::string& name) = 0;
  virtual void rename(const std::string& from, const std::string& to) = 0;
  virtual void remove(const std::string& name) = 0;
  /// Makes the names durable.
  virtual void sync() = 0;
  /// For cleaning up after a failure: if this fails too, the next start removes the file.
  void discard(const std::string& name) noexcept;
  /// For messages.
  virtual std::string path_of(std::string_view name) const = 0;
};

enum class DirectoryAccess : uint8_t {
  Own,      ///< Creates it if need be, and locks everybody else out.
  Inspect,  ///< Read-only, and refused while somebody owns it.
  Observe,  ///< Read-only, beside its owner.
};

/// A real directory, whose files only their owner may read. Throws 55006 if it is locked.
std::unique_ptr<Directory> open_directory(const std::string& path, DirectoryAccess access);

}  // namespace tine::durability
