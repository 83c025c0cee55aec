#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tine::catalog {

/// Unique among all objects, never reused, and shown to clients as the OID.
using ObjectId = uint32_t;

inline constexpr std::string_view kDatabaseName = "tine";

inline constexpr ObjectId kNoObject = 0;
inline constexpr ObjectId kEveryRole = 0;  ///< The grantee PUBLIC.
inline constexpr ObjectId kFirstRole = 10;
inline constexpr ObjectId kSystemSchema = 11;
inline constexpr ObjectId kPublicSchema = 2200;
inline constexpr ObjectId kInformationSchema = 13000;
/// Objects with smaller ids are built in: every start makes them anew.
inline constexpr ObjectId kFirstUserObject = 16384;

/// The numbers are part of the on-disk format: append, never reorder.
enum class ObjectKind : uint8_t {
  Role,
  Schema,
  Table,
  Index,
  View,
  Sequence,
  Procedure,
  SystemTable,
};

/// In lower case, for messages: "table".
std::string_view to_string(ObjectKind kind);

/// The numbers are part of the on-disk format.
enum class Privilege : uint16_t {
  Insert = 1 << 0,
  Select = 1 << 1,
  Update = 1 << 2,
  Delete = 1 << 3,
  Truncate = 1 << 4,
  References = 1 << 5,
  Trigger = 1 << 6,
  Execute = 1 << 7,
  Usage = 1 << 8,
  Create = 1 << 9,
};

/// A set of Privilege bits.
using Privileges = uint16_t;

constexpr Privileges bit_of(Privilege privilege) { return static_cast<Privileges>(privilege); }

struct PrivilegeName {
  Privilege privilege;
  std::string_view name;  ///< "SELECT".
  char letter;            ///< In an access control list.
};

std::span<const PrivilegeName> privilege_names();
/// Ignores case.
std::optional<Privilege> find_privilege(std::string_view name);
/// What GRANT ALL gives.
Privileges applicable_privileges(ObjectKind kind);

struct Grant {
  bool operator==(const Grant&) const = default;

  ObjectId grantee = kEveryRole;
  Privileges privileges = 0;
};

/// What everything in the catalog has. An object never changes once a Catalog holds it: a change
/// replaces it by an edited copy with the same id.
struct Object {
  explicit Object(ObjectKind kind) : kind(kind) {}
  Object(const Object&) = default;
  Object(Object&&) = default;
  Object& operator=(const Object&) = default;
  Object& operator=(Object&&) = default;
  virtual ~Object() = default;

  template <class T>
  const T* as() const {
    return kind == T::kKind ? static_cast<const T*>(this) : nullptr;
  }
  bool is_built_in() const { return id < kFirstUserObject; }

  ObjectKind kind;
  ObjectId id = kNoObject;
  std::string name;
  ObjectId schema = kNoObject;  ///< None for roles and schemas.
  ObjectId owner = kFirstRole;  ///< Holds every privilege.
  std::vector<Grant> grants;
  /// What its SQL text names and cannot do without. See also requirements().
  std::vector<ObjectId> dependencies;
  std::string comment;
  bool temporary = false;  ///< Ends with its session, and is never logged.
};

using ObjectPtr = std::shared_ptr<const Object>;

template <ObjectKind Kind>
struct ObjectOf : Object {
  static constexpr ObjectKind kKind = Kind;
  ObjectOf() : Object(Kind) {}
};

/// An editable copy, of the same kind.
std::shared_ptr<Object> clone(const Object& object);

/// All that must exist while `object` does: its schema, its owner, its grantees, its dependencies
/// and the indexes that its foreign keys refer to. Sorted, without duplicates.
std::vector<ObjectId> requirements(const Object& object);

}  // namespace tine::catalog
