#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "binder/query/query.hpp"

// What INSERT, UPDATE and DELETE have in common: the table and its columns.

namespace tine::binder {

const catalog::Table& bind_target(Context& context, const pg::RangeVar& name,
                                  algebra::ObjectUse::Action action);
/// Reading a target's columns takes the privilege to select. Call it once all is bound.
void note_target_reads(Context& context, const catalog::Table& table, const Columns& columns);

/// The position of a column in the list of an INSERT or in a SET.
uint32_t target_position(const catalog::Table& table, const pg::ResTarget& target);

bool is_default(const pg::Node& node);

std::vector<algebra::Assignment> bind_assignments(Scope& scope, const catalog::Table& table,
                                                  pg::List targets);

}  // namespace tine::binder
