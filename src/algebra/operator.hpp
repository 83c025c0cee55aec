#pragma once

#include <cassert>
#include <cstdint>
#include <memory>
#include <vector>

#include "algebra/expression.hpp"

namespace tine::algebra {

enum class OperatorKind : uint8_t {
  // sources.hpp
  TableScan,
  IndexScan,
  Values,
  FunctionScan,
  ArgumentScan,
  FeedScan,
  SharedScan,
  // relational.hpp
  Filter,
  Map,
  Join,
  Sort,
  Limit,
  UnionAll,
  Share,
  Recursion,
  // aggregation.hpp
  Aggregate,
  Window,
  // modification.hpp
  Insert,
  Update,
  Delete,
  LockRows,
};

using OperatorPtr = std::unique_ptr<Operator>;

/// A node of a plan. There is no projection: an operator passes on all that it does not consume,
/// and generated code carries only the columns that something above asks for.
struct Operator {
  explicit Operator(OperatorKind kind) : kind(kind) {}
  /// Copies all but the inputs.
  Operator(const Operator& other) : kind(other.kind), estimated_rows(other.estimated_rows) {}
  virtual ~Operator() = default;

  template <class T>
  T* as() {
    return kind == T::kKind ? static_cast<T*>(this) : nullptr;
  }
  template <class T>
  const T* as() const {
    return kind == T::kKind ? static_cast<const T*>(this) : nullptr;
  }
  Operator& input(size_t index = 0) const { return *inputs[index]; }

  const OperatorKind kind;
  std::vector<OperatorPtr> inputs;
  double estimated_rows = 0;
  uint32_t number = 0;  ///< Set last by the planner; indexes the counters of EXPLAIN ANALYZE.
};

template <OperatorKind Kind>
struct OperatorOf : Operator {
  static constexpr OperatorKind kKind = Kind;
  OperatorOf() : Operator(Kind) {}
};

template <class T, class... Inputs>
std::unique_ptr<T> make(Inputs... inputs) {
  auto result = std::make_unique<T>();
  (result->inputs.push_back(std::move(inputs)), ...);
  return result;
}

struct SortKey {
  ExpressionPtr value;
  bool descending = false;
  bool nulls_first = false;
};

/// Defines `column` as `value`.
struct Definition {
  Column column;
  ExpressionPtr value;
};

}  // namespace tine::algebra
