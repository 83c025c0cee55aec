#pragma once

#include "algebra/operators.hpp"
#include "compiler/operators/producer.hpp"

// One translator for each kind of operator. Each emits the operator's work where `scope` stands,
// and calls the consumer with a scope that defines at least the demanded columns that it produces.

namespace tine::compiler {

void translate(Producer&, Scope&, const algebra::TableScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Values&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::FunctionScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::SharedScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Filter&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Map&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Join&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Sort&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Limit&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::UnionAll&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Share&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Recursion&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Aggregate&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Window&, const Demand&, Consumer);

// These are in compiler/transactional.
void translate(Producer&, Scope&, const algebra::IndexScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::ArgumentScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::FeedScan&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Insert&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Update&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::Delete&, const Demand&, Consumer);
void translate(Producer&, Scope&, const algebra::LockRows&, const Demand&, Consumer);

}  // namespace tine::compiler
