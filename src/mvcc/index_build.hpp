#pragma once

#include <memory>

#include "mvcc/index.hpp"

namespace tine::mvcc {

/// An index of the rows that exist in the newest state, not yet maintained. Nobody may be writing
/// to the relation. Throws 23505.
std::shared_ptr<Index> build_index(Relation& relation, IndexSpec spec, unsigned threads = 1);

/// Makes a relation maintain an index that was built for it.
void attach_index(const std::shared_ptr<Index>& index);
/// The same, as a step of a transaction. Nobody else searches it until that has committed.
void attach_index(Transaction& transaction, const std::shared_ptr<Index>& index);

}  // namespace tine::mvcc
