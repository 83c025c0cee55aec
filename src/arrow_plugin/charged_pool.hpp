#pragma once

#include <arrow/memory_pool.h>
#include <arrow/status.h>

#include <algorithm>
#include <exception>
#include <string>
#include <utility>

#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

/// Gives Arrow the host's memory. It serves one reader or writer, and so one thread.
class ChargedPool final : public arrow::MemoryPool {
 public:
  explicit ChargedPool(const Memory& memory) : memory_(memory) {}

  bool has_refused() const { return refusal_ != nullptr; }
  /// The host's exception for the latest allocation that failed, once.
  std::exception_ptr take_refusal() { return std::exchange(refusal_, nullptr); }

  arrow::Status Allocate(int64_t size, int64_t /*alignment*/, uint8_t** out) override {
    return change(0, size, out, [&] { return memory_.allocate(size); });
  }
  arrow::Status Reallocate(int64_t old_size, int64_t new_size, int64_t /*alignment*/,
                           uint8_t** buffer) override {
    return change(old_size, new_size, buffer,
                  [&] { return memory_.resize(*buffer, old_size, new_size); });
  }
  void Free(uint8_t* buffer, int64_t size, int64_t /*alignment*/) override {
    memory_.free(buffer, size);
    in_use_ -= size;
  }

  int64_t bytes_allocated() const override { return in_use_; }
  int64_t total_bytes_allocated() const override { return total_; }
  int64_t num_allocations() const override { return count_; }
  std::string backend_name() const override { return "tine"; }

 private:
  template <class Action>
  arrow::Status change(int64_t old_size, int64_t new_size, uint8_t** out, Action action) {
    if (new_size < 0) return arrow::Status::Invalid("negative length");
    try {
      *out = static_cast<uint8_t*>(action());
    } catch (...) {
      refusal_ = std::current_exception();
      return arrow::Status::OutOfMemory("the memory limit is reached");
    }
    in_use_ += new_size - old_size;
    total_ += std::max<int64_t>(new_size - old_size, 0);
    ++count_;
    return arrow::Status::OK();
  }

  Memory memory_;
  std::exception_ptr refusal_;
  int64_t in_use_ = 0;
  int64_t total_ = 0;
  int64_t count_ = 0;
};

}  // namespace tine::arrow_plugin
