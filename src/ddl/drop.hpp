#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ddl/editor.hpp"

namespace tine::ddl {

/// A table outlives what it requires: only its foreign keys, checks and defaults go. `announce` is
/// told of each first, in words that the table's description completes.
void remove_parts_requiring(Table& table, ObjectId required,
                            FunctionRef<void(std::string_view part)> announce);

/// Drops objects. What depends on them goes too under CASCADE, and is otherwise error 2BP01.
class Dropper {
 public:
  enum class Mode : uint8_t { Restrict, Cascade, CascadeQuietly };

  Dropper(Editor& editor, Mode mode) : editor_(editor), mode_(mode) {}
  Dropper(Editor& editor, PgQuery__DropBehavior behavior);

  /// Objects that are dropped together may depend on each other.
  void drop(std::span<const ObjectId> ids);
  void drop(ObjectId id) { drop(std::span(&id, 1)); }

  /// Refuses or announces that `dependent` goes with `cause`; both are descriptions.
  void cascade(std::string_view cause, std::string_view dependent) const;
  std::string describe(const Object& object) const;

 private:
  bool is_doomed(ObjectId id) const;
  void remove(ObjectId id);
  void remove_dependents(const Object& object, const std::string& cause);
  void release(Table table, ObjectId required, const std::string& cause);

  Editor& editor_;
  Mode mode_;
  std::vector<ObjectId> doomed_;
};

}  // namespace tine::ddl
