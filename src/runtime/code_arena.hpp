#pragma once

#include <cstddef>
#include <memory>
#include <mutex>

#include "memory/free_list.hpp"

namespace tine::runtime {

/// Memory for generated code and its constants: one file, mapped twice, writable and executable.
///
/// The mappings are shared and made before any fork, so a snapshot process sees programs that
/// were compiled after it was born, at the same addresses. Only the parent allocates.
class CodeArena : public std::enable_shared_from_this<CodeArena> {
 public:
  static constexpr size_t kAlignment = 64;
  static constexpr size_t kDefaultCapacity = size_t{1} << 30;

  /// Owns a range of the arena, and keeps the arena alive.
  class Allocation {
   public:
    Allocation() = default;
    Allocation(Allocation&& other) noexcept = default;
    Allocation& operator=(Allocation&& other) noexcept;
    ~Allocation();

    char* writable() const { return arena_->writable_ + offset_; }
    const char* executable() const { return arena_->executable_ + offset_; }
    size_t size() const { return size_; }

   private:
    friend class CodeArena;

    std::shared_ptr<CodeArena> arena_;
    size_t offset_ = 0;
    size_t size_ = 0;
  };

  explicit CodeArena(size_t capacity = kDefaultCapacity);
  CodeArena(const CodeArena&) = delete;
  CodeArena& operator=(const CodeArena&) = delete;
  ~CodeArena();

  /// Uninitialised memory. Thread-safe; throws 53200 when the arena is full.
  Allocation allocate(size_t size);
  size_t bytes_in_use() const;

 private:
  void release(size_t offset, size_t size);

  size_t capacity_;
  char* writable_ = nullptr;
  char* executable_ = nullptr;

  mutable std::mutex mutex_;
  size_t in_use_ = 0;
  FreeList free_;  ///< Of the writable mapping.
};

}  // namespace tine::runtime
