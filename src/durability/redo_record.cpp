#include "durability/redo_record.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "catalog/record.hpp"
#include "durability/row_set.hpp"
#include "durability/varint.hpp"
#include "mvcc/recovery.hpp"
#include "mvcc/relation.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

/// Of a value, apart from a string's bytes: a NULL flag, then up to 16.
constexpr size_t kMaxValueBytes = 1 + sizeof(Datum::wide);

/// A piece ends after the entry that takes it past the first size, or else within a string or
/// between the columns of a batch.
constexpr size_t kPieceBytes = size_t{2} << 20;
constexpr size_t kPieceBytesWithinEntry = size_t{3} << 20;

/// Appends through a raw pointer: this runs for every value that any transaction writes.
class EntryWriter {
 public:
  EntryWriter(std::string& out, PieceWriter write_piece)
      : out_(out), next_(out.data()), write_piece_(write_piece) {}
  ~EntryWriter() { out_.resize(next_ - out_.data()); }

  void add(EntryKind kind, const mvcc::LoggedChange& change) {
    row_change(kind, change);
    if (used() >= kPieceBytes || !open_pieces_.empty()) [[unlikely]]
      close_pieces();
  }

  /// Stands for what has left `out`, and so belongs before the rest.
  const std::string& piece_entries() const { return piece_entries_; }

 private:
  size_t used() const { return next_ - out_.data(); }

  void row_change(EntryKind kind, const mvcc::LoggedChange& change) {
    reserve(1 + 3 * kMaxVarintBytes + change.columns.size() * (kMaxVarintBytes + kMaxValueBytes));
    *next_++ = static_cast<char>(kind);
    number(change.relation->id());
    number(change.row);
    const storage::Table& table = change.relation->table();
    if (kind == EntryKind::Chunk) return chunk(table, change);
    if (kind == EntryKind::Update || kind == EntryKind::UpdateBatch) {
      number(change.columns.size());
      for (const mvcc::ColumnId column : change.columns) number(column);
    }
    if (change.rows) return batch(table, change);
    for (size_t i = 0; i < change.columns.size(); ++i) {
      const mvcc::ColumnId column = change.columns[i];
      const storage::ColumnSpec& spec = table.columns()[column];
      if (!spec.dropped) value(spec.nullable, table.physical(column), change.values[i]);
    }
  }

  void batch(const storage::Table& table, const mvcc::LoggedChange& change) {
    reserve(kMaxRowSetBytes);
    next_ = put_row_set(next_, *change.rows);
    const storage::Chunk& chunk = *table.chunk(storage::chunk_of(change.row));
    const uint32_t begin = storage::slot_of(change.row);
    for (const mvcc::ColumnId column : change.columns) {
      if (table.columns()[column].dropped) continue;
      if (used() >= kPieceBytesWithinEntry) write_piece();
      reserve(storage::count_bits(*change.rows) * kMaxValueBytes);
      const storage::Vector& vector = chunk.vector(column);
      const bool nullable = table.columns()[column].nullable;
      storage::for_each_bit(*change.rows, [&](uint32_t position) {
        Datum datum;
        vector.load(begin + position, datum);
        value(nullable, vector.physical(), datum);
      });
    }
  }

  /// Adds to what was reserved before and is still unused.
  void reserve(size_t more, size_t unused = 0) {
    const size_t offset = used();
    reserved_end_ = offset + unused + more;
    if (reserved_end_ <= out_.size()) [[likely]]
      return;
    constexpr size_t kStep = 2048;
    out_.resize(reserved_end_ + kStep);
    next_ = out_.data() + offset;
  }

  void number(uint64_t value) { next_ = put_varint(next_, value); }

  void bytes(std::string_view text) {
    const size_t unused = reserved_end_ - used();
    const auto copy = [&](std::string_view part) {
      reserve(part.size(), unused);
      next_ = std::ranges::copy(part, next_).out;
    };
    reserve(kMaxVarintBytes, unused);
    number(text.size());
    while (used() + text.size() > kPieceBytesWithinEntry) [[unlikely]] {
      const size_t fitting = kPieceBytesWithinEntry - std::min(used(), kPieceBytesWithinEntry);
      copy(text.substr(0, fitting));
      text.remove_prefix(fitting);
      write_piece();
    }
    copy(text);
  }

  void write_piece() {
    open_pieces_.push_back(write_piece_({out_.data(), used()}));
    next_ = out_.data();
  }

  /// Each list of pieces holds whole entries, so that replay needs only one list at a time.
  void close_pieces() {
    if (used() > 0) write_piece();
    ByteWriter entry(piece_entries_);
    entry.put(EntryKind::Pieces);
    entry.put(static_cast<uint32_t>(open_pieces_.size()));
    for (const FramePlace& place : open_pieces_) entry.put(place);
    open_pieces_.clear();
  }

  [[gnu::always_inline]] void value(bool nullable, Physical physical, const Datum& datum) {
    if (nullable) *next_++ = static_cast<char>(datum.is_null);
    if (datum.is_null) return;
    if (physical == Physical::String) return bytes(datum.string.view());
    std::memcpy(next_, &datum.wide, sizeof datum.wide);
    next_ += width_of(physical);
  }

  void chunk(const storage::Table& table, const mvcc::LoggedChange& change) {
    number(change.row_count);
    storage::Encoder encoder;
    const storage::Chunk& loaded = *table.chunk(storage::chunk_of(change.row));
    for (const mvcc::ColumnId column : table.all_columns()) {
      bytes(table.columns()[column].dropped
                ? std::string_view()
                : mvcc::save_column(loaded, column, mvcc::kEverything, encoder));
    }
  }

  std::string& out_;
  char* next_;
  size_t reserved_end_ = 0;
  PieceWriter write_piece_;
  std::vector<FramePlace> open_pieces_;
  std::string piece_entries_;
};

EntryKind entry_kind(mvcc::LoggedChange::Kind kind) {
  switch (kind) {
    case mvcc::LoggedChange::Kind::Insert: return EntryKind::Insert;
    case mvcc::LoggedChange::Kind::Update: return EntryKind::Update;
    case mvcc::LoggedChange::Kind::Delete: return EntryKind::Delete;
    case mvcc::LoggedChange::Kind::UpdateBatch: return EntryKind::UpdateBatch;
    case mvcc::LoggedChange::Kind::DeleteBatch: return EntryKind::DeleteBatch;
    default: return EntryKind::Chunk;
  }
}

}  // namespace

void encode_commit(const mvcc::ChangeList& changes, std::string& out, PieceWriter write_piece) {
  std::string first_entries;
  {
    EntryWriter writer(out, write_piece);
    changes.for_each([&](const mvcc::LoggedChange& change) {
      if (change.kind == mvcc::LoggedChange::Kind::Record) {
        first_entries += change.record;
      } else if (change.relation->logged) {
        writer.add(entry_kind(change.kind), change);
      }
    });
    first_entries += writer.piece_entries();
  }
  if (!first_entries.empty()) out.insert(0, first_entries);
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
