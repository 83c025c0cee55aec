#include "runtime/memo.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

namespace tine::runtime {
namespace {

constexpr size_t kFirstMemoSize = 256;
constexpr size_t kLargestMemoSize = 16 << 10;
constexpr size_t kStringBytesPerEntry = 32;

}  // namespace

Memo* Memo::open(Worker& worker, uint32_t number, bool gives_strings) {
  if (worker.memos.size() <= number) worker.memos.resize(number + 1);
  Memo*& memo = worker.memos[number];
  if (!memo)
    memo = new (worker.retained.allocate(sizeof(Memo))) Memo(worker.retained, gives_strings);
  return memo;
}

Memo::Memo(Scratch& memory, bool gives_strings) : gives_strings_(gives_strings), memory_(&memory) {
  resize(kFirstMemoSize);
}

void Memo::resize(size_t size) {
  if (size != entries_.size()) {
    entries_ = memory_->allocate_array<Entry>(size);
    shift_ = 64 - std::countr_zero(size);
    strings_ = {};
  }
  std::ranges::fill(entries_, Entry{});
  // An empty entry has words that belong elsewhere, and zeros belong in the first.
  entries_.front().low = 1;
  string_bytes_ = 0;
}

void Memo::keep(uint64_t low, uint64_t high, const Datum& result) {
  if (++misses_ >= entries_.size()) review();
  Datum kept = result;
  if (gives_strings_ && !kept.is_null && !kept.string.is_inline()) {
    const std::string_view text = result.string.view();
    if (strings_.empty())
      strings_ = memory_->allocate_array<char>(entries_.size() * kStringBytesPerEntry);
    if (text.size() > strings_.size() / 16) return;
    if (string_bytes_ + text.size() > strings_.size()) resize(entries_.size());
    kept.string.refer_to(&strings_[string_bytes_]);
    string_bytes_ += text.copy(&strings_[string_bytes_], text.size());
  }
  entries_[slot_of(low, high)] = {low, high, kept};
}

void Memo::review() {
  const size_t size = entries_.size();
  const size_t hits = std::exchange(hits_, 0);
  misses_ = 0;
  if (hits > 16 * size) return;
  if (size < kLargestMemoSize && hits * 64 >= size * size / kLargestMemoSize) {
    resize(8 * size);
  } else if (hits < size / 2) {
    resting = 256 << 10;
  }
}

}  // namespace tine::runtime
