#pragma once

#include <memory>

#include "mvcc/index.hpp"

namespace tine::mvcc {

/// An index of the rows that exist in the newest state, not yet maintained. Nobody may be writing
/// to the relation. Throws 23505.
std::shared_ptr<Index> build_index(Relation& relation, IndexSpec spec);

/// Makes a relation maintain an index that was built for it. Calls for one relation must not race.
void attach_index(std::shared_ptr<Index> index);

}  // namespace tine::mvcc
