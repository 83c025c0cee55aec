#pragma once

#include "algebra/statement.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/operators/producer.hpp"

namespace tine::compiler {

/// Emits a whole procedure, with the plans of all its steps, into the function of `scope`.
/// Producer::arguments must be set.
void translate_procedure(Producer& producer, Scope& scope, const algebra::Procedure& procedure);

}  // namespace tine::compiler
