#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <type_traits>

#include "compiler/ir/value.hpp"
#include "runtime/guard.hpp"

// Adapts any C++ function to the one calling convention that generated code knows: arguments and
// results are 64-bit words, and an exception becomes a status.

namespace tine::compiler::ir {

/// What the builder must know of a function in order to call it.
struct NativeFunction {
  const void* address = nullptr;
  bool has_result = false;
  Kind result = Kind::I64;
  bool may_fail = false;  ///< Returns a status: alone, or after the result.
};

namespace native {

struct ResultAndStatus {
  int64_t word;
  runtime::Status status;
};

template <class T>
using Word = int64_t;

template <class T>
constexpr Kind kind_of() {
  if constexpr (std::is_pointer_v<T> || std::is_reference_v<T>) return Kind::Ptr;
  if constexpr (std::is_same_v<T, bool>) return Kind::Bool;
  if constexpr (std::is_same_v<T, float>) return Kind::F32;
  if constexpr (std::is_same_v<T, double>) return Kind::F64;
  return Kind::I64;
}

template <class T>
T from_word(int64_t word) {
  if constexpr (std::is_reference_v<T>) {
    return *reinterpret_cast<std::remove_reference_t<T>*>(word);
  } else if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<T>(word);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<float>(static_cast<int32_t>(word));
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<double>(word);
  } else {
    static_assert(sizeof(T) <= sizeof word, "pass larger values by reference");
    return static_cast<T>(word);
  }
}

template <class T>
int64_t to_word(T value) {
  if constexpr (std::is_reference_v<T>) {
    return reinterpret_cast<int64_t>(&value);
  } else if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<int64_t>(value);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<int32_t>(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<int64_t>(value);
  } else {
    static_assert(sizeof(T) <= sizeof(int64_t), "return larger values through a reference");
    return static_cast<int64_t>(value);
  }
}

template <auto Function, bool Noexcept, class Result, class... Params>
struct Adapter {
  static constexpr size_t kArity = sizeof...(Params);
  static constexpr bool kReturnsStatus = std::is_same_v<Result, runtime::Status>;
  static constexpr bool kHasResult = !std::is_void_v<Result> && !kReturnsStatus;

  static auto enter(Word<Params>... words) noexcept {
    const auto invoke = [&]() -> Result {
      return std::invoke(Function, from_word<Params>(words)...);
    };
    if constexpr (kReturnsStatus) {
      runtime::Status status = runtime::Status::Failed;
      runtime::guard([&] { status = invoke(); });
      return status;
    } else if constexpr (!kHasResult) {
      return runtime::guard(invoke);
    } else if constexpr (Noexcept) {
      return to_word<Result>(invoke());
    } else {
      ResultAndStatus out{};
      out.status = runtime::guard([&] { out.word = to_word<Result>(invoke()); });
      return out;
    }
  }

  static NativeFunction describe() {
    return {reinterpret_cast<const void*>(&enter), kHasResult, kind_of<Result>(),
            !Noexcept || kReturnsStatus};
  }
};

template <auto F, class R, class... P, bool N>
Adapter<F, N, R, P...> adapt(R (*)(P...) noexcept(N));
template <auto F, class R, class C, class... P, bool N>
Adapter<F, N, R, C&, P...> adapt(R (C::*)(P...) noexcept(N));
template <auto F, class R, class C, class... P, bool N>
Adapter<F, N, R, const C&, P...> adapt(R (C::*)(P...) const noexcept(N));

template <auto Function>
using AdapterOf = decltype(adapt<Function>(Function));

}  // namespace native
}  // namespace tine::compiler::ir
