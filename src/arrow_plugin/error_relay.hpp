#pragma once

#include <arrow/result.h>
#include <parquet/exception.h>

#include <exception>
#include <utility>

#include "arrow_plugin/charged_pool.hpp"

namespace tine::arrow_plugin {

/// Keeps the exception of a callback out of Arrow's frames, and throws it once Arrow has returned.
class ErrorRelay {
 public:
  explicit ErrorRelay(ChargedPool& pool) : pool_(pool) {}

  template <class Action>
  arrow::Status call(Action action) {
    try {
      if (!thrown_) action();
    } catch (...) {
      thrown_ = std::current_exception();
    }
    return thrown_ ? arrow::Status::IOError("interrupted") : arrow::Status::OK();
  }

  void check(const arrow::Status& status) const {
    const std::exception_ptr refusal = pool_.take_refusal();
    if (thrown_) std::rethrow_exception(thrown_);
    if (refusal) std::rethrow_exception(refusal);
    if (!status.ok()) throw Failure(status.message());
  }

  template <class T>
  T check(arrow::Result<T> result) const {
    check(result.status());
    return std::move(result).ValueUnsafe();
  }

 private:
  ChargedPool& pool_;
  std::exception_ptr thrown_;
};

/// Parquet's library reports some failures by exceptions of its own.
template <class Action>
auto catching_parquet(Action action) -> decltype(action()) {
  try {
    return action();
  } catch (const parquet::ParquetException& exception) {
    return arrow::Status::IOError(exception.what());
  }
}

}  // namespace tine::arrow_plugin
