#include "memory/bulk_copy.hpp"

#include <emmintrin.h>

#include <algorithm>
#include <cstring>

#include "base/parallel.hpp"

namespace tine {
namespace {

/// Takes several times as long to copy as a thread takes to start.
constexpr size_t kCopyJobBytes = size_t{2} << 20;
/// More would only queue for the memory bus.
constexpr unsigned kMostCopyingThreads = 8;

/// A thread outside the gate may be filling a new block, whose copy is then torn. No child reads
/// it, because the pointer to the block is published only after the fork.
[[clang::no_sanitize("thread")]] void stream_bytes(char* to, std::span<const char> from) {
  const size_t lanes = from.size() / sizeof(__m128i);
  const auto* source = reinterpret_cast<const __m128i*>(from.data());
  auto* target = reinterpret_cast<__m128i*>(to);
#pragma unroll 4
  for (size_t i = 0; i < lanes; ++i) _mm_stream_si128(target + i, _mm_loadu_si128(source + i));
  std::memcpy(target + lanes, source + lanes, from.size() % sizeof(__m128i));
}

}  // namespace

void BulkCopy::add(char* to, std::span<const char> from) {
  while (!from.empty()) {
    if (room_in_job_ == 0) {
      job_starts_.push_back(ranges_.size());
      room_in_job_ = kCopyJobBytes;
    }
    const size_t size = std::min(from.size(), kCopyJobBytes);
    ranges_.push_back({to, from.first(size)});
    room_in_job_ -= std::min(room_in_job_, size);
    to += size;
    from = from.subspan(size);
  }
}

void BulkCopy::run() const {
  const size_t jobs = job_starts_.size();
  run_in_parallel(jobs, std::min(available_cores(), kMostCopyingThreads), [&](size_t job) {
    const size_t end = job + 1 < jobs ? job_starts_[job + 1] : ranges_.size();
    for (size_t i = job_starts_[job]; i < end; ++i) stream_bytes(ranges_[i].to, ranges_[i].from);
    _mm_sfence();
  });
}

}  // namespace tine
