#include "memory/charged.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <new>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/mapping.hpp"

namespace tine {
namespace {

bool is_mapped(size_t size) { return size >= kSmallestMappedBytes; }

/// By hand, because glibc cannot reuse a freed aligned allocation for another of the same size. The
/// byte before the memory tells how far it was moved.
void* new_aligned(size_t size) {
  constexpr size_t kAlignment = 64;
  auto* raw = static_cast<uint8_t*>(::operator new(size + kAlignment));
  const size_t shift = kAlignment - reinterpret_cast<uintptr_t>(raw) % kAlignment;
  raw[shift - 1] = static_cast<uint8_t>(shift);
  return raw + shift;
}

void delete_aligned(void* memory) {
  auto* bytes = static_cast<uint8_t*>(memory);
  ::operator delete(bytes - bytes[-1]);
}

}  // namespace

void* charged_new(size_t size) {
  charge_memory(size);
  ScopeExit refund([size] { refund_memory(size); });
  void* memory = is_mapped(size) ? map_buffer(size) : new_aligned(size);
  refund.dismiss();
  return memory;
}

void charged_delete(void* memory, size_t size) noexcept {
  if (is_mapped(size)) {
    unmap_buffer(memory, size);
  } else {
    delete_aligned(memory);
  }
  refund_memory(size);
}

void* charged_resize(void* memory, size_t old_size, size_t new_size) {
  if (!is_mapped(old_size) || !is_mapped(new_size)) {
    void* moved = charged_new(new_size);
    std::memcpy(moved, memory, std::min(old_size, new_size));
    charged_delete(memory, old_size);
    return moved;
  }
  const size_t larger = std::max(old_size, new_size);
  if (larger > old_size) charge_memory(larger - old_size);
  size_t final_size = old_size;
  const ScopeExit settle([&] { refund_memory(larger - final_size); });
  memory = remap_buffer(memory, old_size, new_size);
  final_size = new_size;
  return memory;
}

char* charged_new_string(size_t size) {
  // A string doubles its capacity, so one that asks for more than 2 GB needs more than 1 GB.
  if (size > size_t{2} << 30)
    throw Error(sqlstate::kProgramLimitExceeded, "a value or a row is longer than 1 GB");
  return static_cast<char*>(charged_new(size));
}

MemoryCharge::MemoryCharge(size_t bytes, size_t free_up_to)
    : bytes_(bytes <= free_up_to ? 0 : bytes) {
  if (bytes_ > 0) charge_memory(bytes_);
}

MemoryCharge::~MemoryCharge() {
  if (bytes_ > 0) refund_memory(bytes_, use_);
}

void MemoryCharge::resize(size_t bytes) {
  if (bytes > bytes_) charge_memory(bytes - bytes_, use_);
  if (bytes < bytes_) refund_memory(bytes_ - bytes, use_);
  bytes_ = bytes;
}

}  // namespace tine
