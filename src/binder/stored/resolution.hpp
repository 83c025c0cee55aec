#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "binder/scope.hpp"
#include "catalog/stored_sql.hpp"
#include "types/environment.hpp"

namespace tine::binder {

/// What the names and literals of one text turned out to stand for, recorded while it is bound.
/// Storing the text takes that, and so does printing it. The views that it names are not entered.
struct Resolution {
  struct Relation {
    const pg::RangeVar* name = nullptr;  ///< Null for the table of a rule.
    const catalog::Object* object = nullptr;
    Fields today;  ///< By column id. A dropped column has no name.
    Fields seen;   ///< Those that the text sees, under its names for them.
  };
  /// A field that a star stands for.
  struct Starred {
    std::string range;
    Field field;
  };

  /// `range` has a field for every column id, under today's names.
  void note_relation(const pg::RangeVar* name, Range& range);
  void note_mention(const Field& field, int location);
  void note_star(const Range& range, int location);
  void note_constant(const Value& value, int location);

  /// Records the relations and the constants in `stored`, as they are today.
  void pin(catalog::StoredSql& stored, const catalog::Catalog& catalog) const;
  /// The ids of the columns of a relation that the text names, sorted.
  std::vector<uint32_t> used_columns(const Relation& relation) const;

  /// If given, literals that depend on the session and have no value yet are read in this one.
  const Environment* session = nullptr;

  std::vector<Relation> relations;
  // These three go by location in the text.
  std::map<int, Field> mentions;
  std::map<int, std::vector<Starred>> stars;
  std::multimap<int, Value> constants;
  /// The column of every mention, in order. Texts of one structure that mean the same agree in it.
  std::vector<algebra::ColumnId> trace;
  /// What else the text cannot do without: what its constants name, and the keys it groups by.
  std::vector<catalog::ObjectId> objects;
};

/// A relation under today's names. Its id, its qualifier and the columns in use are left open.
catalog::Source source_for(const catalog::Object& relation, const catalog::Catalog& catalog);

}  // namespace tine::binder
