#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/bytes.hpp"
#include "catalog/catalog_store.hpp"
#include "catalog/table.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::durability {

/// The objects and rows that recovery has met so far. Tables have no indexes until the end.
/// What makes no sense throws XX001.
class RestoredState {
 public:
  RestoredState(mvcc::TransactionManager& transactions, catalog::CatalogStore& catalogs)
      : transactions_(transactions), catalogs_(catalogs) {}

  void put_object(std::string_view record);
  mvcc::Relation& relation(uint64_t id) const;
  /// Applies the redo record of one commit.
  void replay(std::string_view record);

  std::vector<catalog::Table*> tables() const;
  /// Makes the objects the catalog's, in place of those that a new database starts with.
  void publish();

 private:
  struct KnownRelation {
    std::shared_ptr<mvcc::Relation> relation;
    catalog::Table made_for;  ///< The definition whose names and checks it has.
  };

  void replay_entry(ByteReader& in);
  void replay_chunk(ByteReader& in, mvcc::Relation& relation, mvcc::RowId row);
  void replay_sequence(ByteReader& in);
  const Datum* read_values(ByteReader& in, const mvcc::Relation& relation, mvcc::Columns columns);
  void forget_dropped_relations();

  mvcc::TransactionManager& transactions_;
  catalog::CatalogStore& catalogs_;
  std::map<catalog::ObjectId, std::shared_ptr<catalog::Object>> objects_;
  std::unordered_map<uint64_t, KnownRelation> relations_;
  std::unordered_map<catalog::ObjectId, std::shared_ptr<catalog::SequenceCounter>> counters_;
  bool objects_changed_ = false;
  std::vector<mvcc::ColumnId> columns_;
  std::vector<Datum> values_;
};

}  // namespace tine::durability
