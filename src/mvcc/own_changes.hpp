#pragma once

#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class Relation;

/// Whether the view's transaction has updated or deleted the row in the view's statement or a later
/// one. Call it during a statement of that transaction.
bool has_changed_since(const ReadView& view, const Relation& relation, RowId row);

}  // namespace tine::mvcc
