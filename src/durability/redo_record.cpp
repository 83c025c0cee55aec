#include "durability/redo_record.hpp"

#include <algorithm>
#include <cstring>

#include "catalog/record.hpp"
#include "durability/varint.hpp"
#include "mvcc/recovery.hpp"
#include "mvcc/relation.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

/// Of a value, apart from a string's bytes: a NULL flag, then up to 16.
constexpr size_t kMaxValueBytes = 1 + sizeof(Datum::wide);

/// Appends through a raw pointer: this runs for every value that any transaction writes.
class EntryWriter {
 public:
  explicit EntryWriter(std::string& out) : out_(out), next_(out.data()) {}
  ~EntryWriter() { out_.resize(next_ - out_.data()); }

  void row_change(EntryKind kind, const mvcc::Change& change) {
    reserve(1 + 3 * kMaxVarintBytes + change.columns.size() * (kMaxVarintBytes + kMaxValueBytes));
    *next_++ = static_cast<char>(kind);
    number(change.relation->id());
    number(change.row);
    const storage::Table& table = change.relation->table();
    if (kind == EntryKind::Chunk) return chunk(table, change);
    if (kind == EntryKind::Update) {
      number(change.columns.size());
      for (const mvcc::ColumnId column : change.columns) number(column);
    }
    for (size_t i = 0; i < change.columns.size(); ++i) {
      const mvcc::ColumnId column = change.columns[i];
      if (table.columns()[column].nullable) *next_++ = static_cast<char>(change.values[i].is_null);
      if (!change.values[i].is_null) value(table.physical(column), change.values[i]);
    }
  }

 private:
  /// Adds to what was reserved before and is still unused.
  void reserve(size_t more, size_t unused = 0) {
    const size_t used = next_ - out_.data();
    reserved_end_ = used + unused + more;
    if (reserved_end_ <= out_.size()) [[likely]]
      return;
    constexpr size_t kStep = 2048;
    out_.resize(reserved_end_ + kStep);
    next_ = out_.data() + used;
  }

  void number(uint64_t value) { next_ = put_varint(next_, value); }

  void bytes(std::string_view text) {
    reserve(kMaxVarintBytes + text.size(), reserved_end_ - (next_ - out_.data()));
    number(text.size());
    next_ = std::ranges::copy(text, next_).out;
  }

  void value(Physical physical, const Datum& datum) {
    if (physical == Physical::String) return bytes(datum.string.view());
    std::memcpy(next_, &datum.wide, sizeof datum.wide);
    next_ += width_of(physical);
  }

  void chunk(const storage::Table& table, const mvcc::Change& change) {
    number(change.row_count);
    storage::Encoder encoder;
    const storage::Chunk& loaded = *table.chunk(storage::chunk_of(change.row));
    for (const mvcc::ColumnId column : table.all_columns())
      bytes(mvcc::save_column(loaded, column, mvcc::kEverything, encoder));
  }

  std::string& out_;
  char* next_;
  size_t reserved_end_ = 0;
};

EntryKind entry_kind(mvcc::Change::Kind kind) {
  switch (kind) {
    case mvcc::Change::Kind::Insert: return EntryKind::Insert;
    case mvcc::Change::Kind::Update: return EntryKind::Update;
    case mvcc::Change::Kind::Delete: return EntryKind::Delete;
    default: return EntryKind::Chunk;
  }
}

}  // namespace

void encode_commit(const mvcc::ChangeList& changes, std::string& out) {
  std::string catalog_entries;
  {
    EntryWriter writer(out);
    changes.for_each([&](const mvcc::Change& change) {
      if (change.kind == mvcc::Change::Kind::Record) {
        catalog_entries += change.record;
      } else if (change.relation->logged) {
        writer.row_change(entry_kind(change.kind), change);
      }
    });
  }
  if (!catalog_entries.empty()) out.insert(0, catalog_entries);
}

std::string catalog_entry(const catalog::Change& change) {
  std::string entry;
  if (!catalog::is_persistent(change.object())) return entry;
  ByteWriter out(entry);
  if (change.after) {
    out.put(EntryKind::PutObject);
    out.put_string(catalog::encode_object(*change.after));
  } else {
    out.put(EntryKind::DropObject);
    out.put(change.before->id);
  }
  return entry;
}

std::string sequence_entry(catalog::ObjectId sequence, catalog::SequencePosition position) {
  std::string entry;
  ByteWriter out(entry);
  out.put(EntryKind::SequencePosition);
  out.put(sequence);
  out.put(position.value);
  out.put(position.used);
  return entry;
}

}  // namespace tine::durability
