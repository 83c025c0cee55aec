#include "catalog/record.hpp"

#include <algorithm>
#include <concepts>
#include <type_traits>
#include <vector>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "catalog/catalog.hpp"
#include "mvcc/relation.hpp"
#include "types/type_info.hpp"

namespace tine::catalog {
namespace {

using Tag = uint16_t;

/// What a record has beyond the object's own members.
struct LiveState {
  uint64_t relation_id = 0;
  SequencePosition position;
};

template <class T>
struct Stored {
  T& object;
  LiveState& live;
};

// The format: each structure's fields with their tags, for reading and writing alike. A tag never
// changes its meaning. Those below 16 are common to all objects.

void fields(auto& field, Type& type) {
  field(1, type.id);
  field(2, type.element_id);
  field(3, type.precision);
  field(4, type.scale);
  field(5, type.length);
}

void fields(auto& field, NamedType& column) {
  field(1, column.name);
  field(2, column.type);
}

void fields(auto& field, Grant& grant) {
  field(1, grant.grantee);
  field(2, grant.privileges);
}

void fields(auto& field, SearchPath& path) { field(1, path.schemas); }

void object_fields(auto& field, Object& object) {
  field(1, object.id);
  field(2, object.name);
  field(3, object.schema);
  field(4, object.owner);
  field(5, object.grants);
  field(6, object.dependencies);
  field(7, object.comment);
}

void fields(auto& field, Source& source) {
  field(1, source.id);
  field(2, source.qualifier);
  field(3, source.name);
  field(4, source.columns);
  field(5, source.used);
  field(6, source.schema);
}

void fields(auto& field, PinnedConstant& constant) {
  field(1, constant.location);
  field(2, constant.type);
  field(3, constant.value);
}

void fields(auto& field, Column& column) {
  field(1, column.name);
  field(2, column.type);
  field(3, column.not_null);
  field(4, column.stores_nulls);
  field(5, column.default_value.text);
  field(6, column.identity);
  field(7, column.sequence);
  field(8, column.comment);
  field(9, column.default_value.constants);
  field(10, column.dropped);
  field(11, column.initial);
}

void fields(auto& field, IndexKey& key) {
  field(1, key.position);
  field(2, key.descending);
  field(3, key.nulls_first);
}

void fields(auto& field, Index& index) {
  object_fields(field, index);
  field(16, index.table);
  field(17, index.keys);
  field(18, index.included);
  field(19, index.unique);
  field(20, index.primary);
  field(21, index.constraint);
}

void fields(auto& field, Check& check) {
  field(1, check.id);
  field(2, check.name);
  if (check.condition.sources.empty()) check.condition.sources.emplace_back();  // Being read.
  Source& table = check.condition.sources.front();
  field(3, check.condition.text);
  field(4, table.used);
  field(5, check.validated);
  field(6, check.condition.constants);
  field(7, table.schema);
  field(8, table.name);
  field(9, table.columns);
}

void fields(auto& field, ForeignKey& key) {
  field(1, key.id);
  field(2, key.name);
  field(3, key.columns);
  field(4, key.referenced_table);
  field(5, key.referenced_columns);
  field(6, key.referenced_index);
  field(7, key.on_delete);
  field(8, key.on_update);
  field(9, key.match_full);
  field(10, key.validated);
}

void fields(auto& field, TableOption& option) {
  field(1, option.name);
  field(2, option.value);
}

void fields(auto& field, Stored<Table>& stored) {
  object_fields(field, stored.object);
  field(16, stored.live.relation_id);
  field(17, stored.object.columns);
  field(18, stored.object.indexes);
  field(19, stored.object.checks);
  field(20, stored.object.foreign_keys);
  field(21, stored.object.options);
}

void fields(auto& field, Stored<View>& stored) {
  object_fields(field, stored.object);
  field(16, stored.object.query.text);
  field(17, stored.object.path);
  field(18, stored.object.query.sources);
  field(19, stored.object.columns);
  field(20, stored.object.query.constants);
}

void fields(auto& field, Stored<Sequence>& stored) {
  object_fields(field, stored.object);
  field(16, stored.object.type);
  field(17, stored.object.start);
  field(18, stored.object.increment);
  field(19, stored.object.minimum);
  field(20, stored.object.maximum);
  field(21, stored.object.cache);
  field(22, stored.object.cycles);
  field(23, stored.live.position.value);
  field(24, stored.live.position.used);
  field(25, stored.object.restarted_as);
}

void fields(auto& field, Parameter& parameter) {
  field(1, parameter.name);
  field(2, parameter.type);
  field(3, parameter.not_null);
  field(4, parameter.columns);
}

void fields(auto& field, Stored<Procedure>& stored) {
  object_fields(field, stored.object);
  field(16, stored.object.source);
  field(17, stored.object.path);
  field(18, stored.object.parameters);
  field(19, stored.object.result);
}

void fields(auto& field, Stored<Role>& stored) {
  object_fields(field, stored.object);
  field(16, stored.object.superuser);
  field(17, stored.object.can_login);
  field(18, stored.object.can_create_roles);
  field(19, stored.object.inherits);
  field(20, stored.object.verifier);
  field(21, stored.object.member_of);
  field(22, stored.object.can_create_schemas);
  field(23, stored.object.can_create_databases);
  field(24, stored.object.can_replicate);
  field(25, stored.object.bypasses_row_security);
}

void fields(auto& field, Stored<Schema>& stored) { object_fields(field, stored.object); }

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;

[[noreturn]] void malformed(std::string_view reason) {
  throw Error(sqlstate::kDataCorrupted, "malformed catalog record: {}", reason);
}

class FieldWriter {
 public:
  template <class T>
  static std::string encode(T& value) {
    FieldWriter writer;
    if constexpr (Scalar<T>) {
      ByteWriter(writer.bytes_).put(value);
    } else if constexpr (std::same_as<T, std::string>) {
      writer.bytes_ = value;
    } else {
      fields(writer, value);
    }
    return std::move(writer.bytes_);
  }

  template <class T>
  void operator()(Tag tag, T& value) {
    ByteWriter out(bytes_);
    out.put(tag);
    out.put_string(encode(value));
  }
  template <class T>
  void operator()(Tag tag, std::vector<T>& values) {
    for (T& value : values) (*this)(tag, value);
  }
  template <class T>
  void operator()(Tag tag, std::optional<T>& value) {
    if (value) (*this)(tag, *value);
  }

 private:
  std::string bytes_;
};

class FieldReader {
 public:
  template <class T>
  static void decode(std::string_view bytes, T& value, int depth) {
    if constexpr (Scalar<T>) {
      if (bytes.size() != sizeof value) malformed("a number has the wrong size");
      if (std::same_as<T, bool> && static_cast<uint8_t>(bytes[0]) > 1) malformed("bad flag");
      value = ByteReader(bytes).get<T>();
    } else if constexpr (std::same_as<T, std::string>) {
      value = bytes;
    } else {
      if (depth > kMaxDepth) malformed("nested too deeply");
      FieldReader reader(bytes, depth + 1);
      fields(reader, value);
      if (reader.taken_ != reader.fields_.size()) malformed("it has an unknown field");
    }
  }

  template <class T>
  void operator()(Tag tag, T& value) {
    take(tag, [&](std::string_view bytes) { decode(bytes, value, depth_); });
  }
  template <class T>
  void operator()(Tag tag, std::vector<T>& values) {
    values.clear();
    take(tag, [&](std::string_view bytes) { decode(bytes, values.emplace_back(), depth_); });
  }
  template <class T>
  void operator()(Tag tag, std::optional<T>& value) {
    take(tag, [&](std::string_view bytes) { decode(bytes, value.emplace(), depth_); });
  }

 private:
  static constexpr int kMaxDepth = 8;

  FieldReader(std::string_view bytes, int depth) : depth_(depth) {
    for (ByteReader in(bytes); !in.at_end();) {
      const auto tag = in.get<Tag>();
      fields_.emplace_back(tag, in.get_string());
    }
  }

  void take(Tag wanted, FunctionRef<void(std::string_view)> use) {
    for (const auto& [tag, bytes] : fields_) {
      if (tag != wanted) continue;
      use(bytes);
      ++taken_;
    }
  }

  std::vector<std::pair<Tag, std::string_view>> fields_;
  size_t taken_ = 0;
  int depth_;
};

/// Calls `visit` with a null pointer to the structure for `kind`.
void with_stored_type(ObjectKind kind, auto visit) {
  switch (kind) {
    case ObjectKind::Role: return visit(static_cast<Role*>(nullptr));
    case ObjectKind::Schema: return visit(static_cast<Schema*>(nullptr));
    case ObjectKind::Table: return visit(static_cast<Table*>(nullptr));
    case ObjectKind::View: return visit(static_cast<View*>(nullptr));
    case ObjectKind::Sequence: return visit(static_cast<Sequence*>(nullptr));
    case ObjectKind::Procedure: return visit(static_cast<Procedure*>(nullptr));
    default: malformed("unknown kind of object");
  }
}

bool is_known_type(TypeId id) {
  return id == TypeId::Decimal ||
         std::ranges::find(all_types(), id, &TypeDescriptor::id) != all_types().end();
}

/// A check of format 1 was kept in step with its table's names, and so has recorded none.
void name_old_sources(Table& table) {
  for (Check& check : table.checks) {
    Source& source = check.condition.sources.front();
    if (!source.name.empty()) continue;
    source.name = table.name;
    for (const Column& column : table.columns) source.columns.push_back(column.name);
  }
}

/// Checks the positions, which others use unchecked, and finds the highest id.
ObjectId check_parts(const Table& table) {
  const auto check_position = [&](uint32_t position) {
    if (position >= table.columns.size()) malformed("a column position is out of range");
  };
  ObjectId highest = table.id;
  for (const Column& column : table.columns) {
    if (!is_known_type(column.type.is_array() ? column.type.element_id : column.type.id))
      malformed("unknown type");
    const Physical physical = column.type.physical();
    if (column.initial && physical != Physical::String &&
        column.initial->size() != width_of(physical))
      malformed("a column's initial value has the wrong size");
    if (!column.stores_nulls && !column.not_null) malformed("a column has no room for its NULLs");
  }
  for (const Index& index : table.indexes) {
    for (const IndexKey& key : index.keys) check_position(key.position);
    std::ranges::for_each(index.included, check_position);
    highest = std::max({highest, index.id, index.constraint});
  }
  for (const Check& check : table.checks) {
    std::ranges::for_each(check.columns(), check_position);
    highest = std::max(highest, check.id);
  }
  for (const ForeignKey& key : table.foreign_keys) {
    std::ranges::for_each(key.columns, check_position);
    if (key.columns.size() != key.referenced_columns.size()) malformed("lopsided foreign key");
    highest = std::max(highest, key.id);
  }
  return highest;
}

}  // namespace

bool is_persistent(const Object& object) {
  if (object.temporary || object.kind == ObjectKind::Index) return false;
  return !object.is_built_in() || object.id == kFirstRole || object.id == kPublicSchema;
}

std::string encode_object(const Object& object, bool in_forked_child) {
  LiveState live;
  if (const auto* table = object.as<Table>(); table && table->relation)
    live.relation_id = table->relation->id();
  if (const auto* sequence = object.as<Sequence>()) {
    std::unique_lock lock(sequence->counter->mutex, std::defer_lock);
    if (!in_forked_child) lock.lock();
    live.position = sequence->counter->logged;
  }
  std::string record(1, static_cast<char>(object.kind));
  with_stored_type(object.kind, [&]<class T>(T*) {
    // The field lists serve reading too, so they take mutable objects; a writer only reads them.
    Stored<T> stored{const_cast<T&>(*object.as<T>()), live};
    record += FieldWriter::encode(stored);
  });
  return record;
}

DecodedObject decode_object(std::string_view record) {
  ByteReader in(record);
  DecodedObject decoded;
  LiveState live;
  with_stored_type(in.get<ObjectKind>(), [&]<class T>(T*) {
    auto object = std::make_shared<T>();
    Stored<T> stored{*object, live};
    FieldReader::decode(in.rest(), stored, 0);
    if constexpr (std::same_as<T, Table>) name_old_sources(*object);
    decoded.object = std::move(object);
  });
  decoded.relation_id = live.relation_id;
  decoded.highest_id = decoded.object->id;
  if (const auto* table = decoded.object->as<Table>()) decoded.highest_id = check_parts(*table);
  if (const auto* sequence = decoded.object->as<Sequence>()) {
    sequence->counter->current = sequence->counter->logged = live.position;
    decoded.highest_id = sequence->counter_id();
  }
  return decoded;
}

}  // namespace tine::catalog
