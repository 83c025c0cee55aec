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
#include "durability/log_reader.hpp"
#include "durability/recovery.hpp"
#include "durability/redo_record.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction_manager.hpp"
#include "observer/replay_tender.hpp"

namespace tine::durability {

/// The objects and rows that recovery has met so far. Tables have no indexes until the end.
/// What makes no sense throws XX001.
class RestoredState {
 public:
  RestoredState(mvcc::TransactionManager& transactions, catalog::CatalogStore& catalogs,
                observer::ReplayTender& tender)
      : transactions_(transactions), catalogs_(catalogs), tender_(tender) {}

  void put_object(std::string_view record);
  mvcc::Relation& relation(uint64_t id) const;
  /// Applies the redo record of the commit that `log` is visiting.
  void replay(std::string_view record, const LogReader& log);
  /// Temporary objects are not logged, but a permanent table may name one.
  void sever_from_lost_objects(const Sever& sever);

  std::vector<catalog::Table*> tables() const;
  /// Makes the objects the catalog's, in place of those that a new database starts with.
  void publish();

 private:
  struct KnownRelation {
    std::shared_ptr<mvcc::Relation> relation;
    catalog::Table definition;  ///< The one that it matches, without the indexes.
  };

  void put_table(catalog::Table& table, uint64_t relation_id);
  bool is_merge_of_dropped_relation(std::string_view record) const;
  void replay_pieces(ByteReader& in, const LogReader& log);
  void replay_entry(EntryKind kind, ByteReader& in);
  void replay_chunk(ByteReader& in, mvcc::Relation& relation, mvcc::RowId row);
  void replay_batch_update(ByteReader& in, mvcc::Relation& relation, mvcc::RowId first);
  void replay_sequence(ByteReader& in);
  const Datum* read_values(ByteReader& in, const mvcc::Relation& relation, mvcc::Columns columns);
  void forget_dropped_relations();

  mvcc::TransactionManager& transactions_;
  catalog::CatalogStore& catalogs_;
  observer::ReplayTender& tender_;
  std::map<catalog::ObjectId, std::shared_ptr<catalog::Object>> objects_;
  std::unordered_map<uint64_t, KnownRelation> relations_;
  std::unordered_map<catalog::ObjectId, std::shared_ptr<catalog::SequenceCounter>> counters_;
  bool objects_changed_ = false;
  mvcc::Relation* last_relation_ = nullptr;
  std::string pieces_;
  std::vector<mvcc::ColumnId> columns_;
  std::vector<Datum> values_;
};

}  // namespace tine::durability
