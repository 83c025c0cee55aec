#include "memory/scratch.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "memory/charged.hpp"

namespace tine {

struct alignas(16) Scratch::Piece {
  static constexpr size_t kSmallest = size_t{8} << 10;
  /// With this header, one huge page.
  static constexpr size_t kLargest = kSmallestMappedBytes - 16;
  static constexpr size_t kLargestKeptIdle = size_t{32} << 10;

  /// A first piece is not counted, so that short statements run even when memory is full.
  static bool is_charged(size_t size) { return size > kSmallest; }

  static Piece* make(size_t size) {
    const size_t bytes = sizeof(Piece) + size;
    return new (is_charged(size) ? charged_new(bytes) : ::operator new(bytes)) Piece{nullptr, size};
  }

  static void free(Piece* piece) {
    if (piece && is_charged(piece->size)) return charged_delete(piece, sizeof(Piece) + piece->size);
    ::operator delete(piece);
  }

  char* begin() { return reinterpret_cast<char*>(this + 1); }

  Piece* previous;
  size_t size;
};

Scratch::~Scratch() {
  reset();
  Piece::free(spare_);
}

void Scratch::rewind(Mark mark) {
  while (piece_ != mark.piece) {
    Piece* piece = std::exchange(piece_, piece_->previous);
    if (piece->size <= Piece::kLargest && (!spare_ || spare_->size < piece->size))
      std::swap(piece, spare_);
    Piece::free(piece);
  }
  next_ = mark.next;
  end_ = piece_ ? piece_->begin() + piece_->size : nullptr;
}

void Scratch::reset() {
  rewind({});
  if (spare_ && spare_->size > Piece::kLargestKeptIdle) Piece::free(std::exchange(spare_, nullptr));
}

void Scratch::grow(size_t size) {
  Piece* piece = nullptr;
  if (spare_ && spare_->size >= size) {
    piece = std::exchange(spare_, nullptr);
  } else {
    size = std::max(size, piece_ ? std::min(2 * piece_->size, Piece::kLargest) : Piece::kSmallest);
    piece = Piece::make(size);
  }
  piece->previous = std::exchange(piece_, piece);
  next_ = piece->begin();
  end_ = next_ + piece->size;
}

}  // namespace tine
