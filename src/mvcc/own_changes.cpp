#include "mvcc/own_changes.hpp"

#include "mvcc/relation.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {

bool has_changed_since(const ReadView& view, const Relation& relation, RowId row) {
  const storage::Chunk* const chunk = relation.table().chunk(storage::chunk_of(row));
  return chunk && written_by_statement(*chunk, storage::slot_of(row), view);
}

}  // namespace tine::mvcc
