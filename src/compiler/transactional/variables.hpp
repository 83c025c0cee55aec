#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/statement.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/expressions/sql_value.hpp"

namespace tine::compiler {

/// The variables of a procedure, in its frame.
class Variables {
 public:
  /// Defines them in `scope`, all NULL.
  Variables(Scope& scope, std::span<const algebra::Variable> declared);

  /// Keeps a copy of a transient string. Fails with 22004 if the variable cannot be NULL.
  void assign(uint32_t index, const SqlValue& value);
  /// From an array of Datums whose strings outlive the procedure.
  void bind_parameters(ir::Value datums, uint32_t count);

 private:
  struct Place {
    SqlVariable value;
    ir::Value buffer;  ///< A runtime::StringBuffer, once one is needed.
  };

  ir::Value buffer_of(Place& place);

  Scope& scope_;
  std::span<const algebra::Variable> declared_;
  std::vector<Place> places_;
};

}  // namespace tine::compiler
