#include "memory/scratch.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

#include "memory/block.hpp"
#include "memory/charged.hpp"

namespace tine {

struct alignas(16) Scratch::Piece {
  static constexpr size_t kHeaderSize = 48;
  static constexpr size_t kSmallest = size_t{8} << 10;
  /// With this header, one huge page.
  static constexpr size_t kLargest = kSmallestMappedBytes - kHeaderSize;
  static constexpr size_t kLargestKeptIdle = size_t{32} << 10;

  /// A first piece is not counted, so that short statements run even when memory is full.
  static bool is_charged(size_t size) { return size > kSmallest; }

  static Piece* make(size_t size, bool pooled) {
    const size_t bytes = sizeof(Piece) + size;
    if (pooled && size > kLargestKeptIdle && size <= kLargest) {
      Block block(Placement::Query, bytes);
      void* const place = block.data();
      return new (place) Piece{nullptr, size, std::move(block)};
    }
    return new (is_charged(size) ? charged_new(bytes) : ::operator new(bytes)) Piece{nullptr, size};
  }

  static void free(Piece* piece) {
    if (piece && piece->block) {
      const Block released = std::move(piece->block);
      return;
    }
    if (piece && is_charged(piece->size)) return charged_delete(piece, sizeof(Piece) + piece->size);
    ::operator delete(piece);
  }

  char* begin() { return reinterpret_cast<char*>(this + 1); }

  Piece* previous;
  size_t size;
  Block block;  ///< In which it lies, if it is pooled.
};

Scratch::~Scratch() {
  reset();
  Piece::free(piece_);
  Piece::free(spare_);
}

void Scratch::rewind(Mark mark) {
  while (piece_ != mark.piece) {
    // A loop that starts on an empty Scratch would otherwise give up its piece for every row.
    if (!mark.piece && !piece_->previous && !Piece::is_charged(piece_->size)) {
      mark = {piece_, piece_->begin()};
      break;
    }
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
    static_assert(sizeof(Piece) == Piece::kHeaderSize);
    const size_t doubled =
        piece_ ? 2 * std::bit_ceil(piece_->size) - Piece::kHeaderSize : Piece::kSmallest;
    size = std::max(size, std::min(doubled, Piece::kLargest));
    piece = Piece::make(size, pooled_);
  }
  piece->previous = std::exchange(piece_, piece);
  next_ = piece->begin();
  end_ = next_ + piece->size;
}

}  // namespace tine
