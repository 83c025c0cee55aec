#pragma once

#include <string>
#include <vector>

#include "catalog/object.hpp"

namespace tine::catalog {

struct Role : ObjectOf<ObjectKind::Role> {
  bool superuser = false;
  bool can_login = false;
  bool can_create_roles = false;
  bool can_create_schemas = false;  ///< The CREATE privilege on the database.
  bool inherits = true;             ///< Has the privileges of the roles that it is a member of.
  // These three are kept for clients and dumps. There is nothing that they could permit.
  bool can_create_databases = false;
  bool can_replicate = false;
  bool bypasses_row_security = false;
  /// "SCRAM-SHA-256$iterations:salt$stored key:server key" (RFC 5803); empty for no password.
  std::string verifier;
  std::vector<ObjectId> member_of;
};

struct Schema : ObjectOf<ObjectKind::Schema> {};

}  // namespace tine::catalog
