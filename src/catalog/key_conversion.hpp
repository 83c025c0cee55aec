#pragma once

#include "types/type.hpp"

namespace tine::catalog {

/// A foreign key compares in the type of the referenced column. This says whether different values
/// of the referencing column may become one there: 'a' and 'a ' as a char, or decimals as a float.
inline bool merges_key_values(Type referencing, Type referenced) {
  if (referenced.id == TypeId::Char) return referencing.id != TypeId::Char;
  if (!referenced.is_float() || referencing.is_float()) return false;
  return referencing.id != TypeId::SmallInt &&
         (referencing.id != TypeId::Integer || referenced.id == TypeId::Real);
}

}  // namespace tine::catalog
