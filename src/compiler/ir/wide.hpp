#pragma once

#include "compiler/ir/value.hpp"

namespace tine::compiler::ir {

/// A signed 128-bit integer as two I64 words.
struct Wide {
  static Wide extend(Value word) { return {word, word >> 63}; }
  /// Whether `low` alone has the value.
  Value fits_word() const { return high == (low >> 63); }

  Value low;
  Value high;
};

struct CheckedWide {
  Wide result;
  Value overflow;
};

/// These wrap.
Wide operator+(Wide left, Wide right);
Wide operator-(Wide left, Wide right);
Wide operator-(Wide value);
Value operator<(Wide left, Wide right);

CheckedWide add_checked(Wide left, Wide right);

}  // namespace tine::compiler::ir
