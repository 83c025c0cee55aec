#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "algebra/statement.hpp"
#include "base/error.hpp"

namespace tine::binder {

/// The names that a procedure's statement can see.
class Variables {
 public:
  enum class Source : uint8_t {
    Declared,  ///< With a type of the author's choice.
    Inferred,  ///< By `var x = e`.
    Selected,  ///< By a query.
  };

  struct Binding {
    std::string name;
    uint32_t index = 0;  ///< Into Procedure::variables.
    Source source = Source::Declared;
    size_t block = 0;  ///< How deeply its block is nested.
  };

  explicit Variables(algebra::Procedure& procedure) : procedure_(procedure) {}

  void open_block() { ++depth_; }
  void close_block();
  bool is_local(const Binding& binding) const { return binding.block == depth_; }

  /// Adds a variable that no name stands for.
  uint32_t add_temporary(algebra::Variable variable);
  /// Adds a variable to the innermost block, where it hides any other of its name.
  uint32_t add(algebra::Variable variable, Source source);

  std::optional<Binding> find(std::string_view name) const;
  const algebra::Variable& operator[](uint32_t index) const { return procedure_.variables[index]; }
  algebra::ExpressionPtr value_of(uint32_t index) const;

  /// The index among the table parameters.
  std::optional<uint32_t> find_table(std::string_view name) const;
  const algebra::TableParameter& table(uint32_t index) const {
    return procedure_.table_parameters[index];
  }

  void warn_of_hiding(std::string_view name, int location);
  std::vector<Error> warnings;

 private:
  algebra::Procedure& procedure_;
  std::vector<Binding> visible_;
  size_t depth_ = 0;
};

}  // namespace tine::binder
