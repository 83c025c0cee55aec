#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "catalog/object.hpp"

// Objects as bytes, for the log and for checkpoints.
//
// A record is the ObjectKind's byte and then fields: a 16-bit tag, a 32-bit length and the value.
// A list repeats its tag, and a structure is a value made of fields. A reader leaves absent fields
// at their defaults and refuses tags that it does not know, so new fields need no new format.

namespace tine::catalog {

/// Whether the object belongs in the log and in checkpoints. Temporary objects and the system
/// relations do not; the role "tine" and the schema "public" do, since they can be altered.
bool is_persistent(const Object& object);

/// A Table's record includes its indexes. A Sequence's has the position that was last logged; it
/// takes the counter's mutex unless `in_forked_child`, where nobody could release it.
std::string encode_object(const Object& object, bool in_forked_child = false);

struct DecodedObject {
  /// A Table comes without relation, trees and statistics; see physical.hpp.
  std::shared_ptr<Object> object;
  uint64_t relation_id = 0;  ///< Of a Table.
  ObjectId highest_id = 0;   ///< Its parts included: for CatalogStore::reserve_id().
};

/// Throws XX001 for a malformed record.
DecodedObject decode_object(std::string_view record);

}  // namespace tine::catalog
