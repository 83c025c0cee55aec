#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace tine {

/// A single-threaded bump allocator for short-lived data, such as the strings that a statement
/// computes. Nothing is freed alone and no destructor runs.
class Scratch {
 public:
  /// A point to rewind to.
  struct Mark {
    void* piece = nullptr;
    char* next = nullptr;
  };

  /// For a statement's workers, who may need much and soon give it back.
  struct Pooled {};

  Scratch() = default;
  /// Takes its larger pieces from the pool of query memory, whose pages are already there.
  explicit Scratch(Pooled) : pooled_(true) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  /// Uninitialised memory, aligned to 16 bytes.
  char* allocate(size_t size) {
    size = (size + kAlignment - 1) & ~(kAlignment - 1);
    if (size > static_cast<size_t>(end_ - next_)) [[unlikely]]
      grow(size);
    char* memory = next_;
    next_ += size;
    return memory;
  }

  template <class T>
  std::span<T> allocate_array(size_t count) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
    return {reinterpret_cast<T*>(allocate(count * sizeof(T))), count};
  }

  Mark mark() const { return {piece_, next_}; }
  /// Takes back all that was allocated since `mark`.
  void rewind(Mark mark);
  /// Takes back everything, but keeps a small piece so that short statements never allocate.
  void reset();

 private:
  struct Piece;
  static constexpr size_t kAlignment = 16;

  void grow(size_t size);

  Piece* piece_ = nullptr;
  Piece* spare_ = nullptr;
  char* next_ = nullptr;
  char* end_ = nullptr;
  bool pooled_ = false;
};

}  // namespace tine
