#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"
#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/row_format.hpp"
#include "types/type.hpp"

// Values as pointer-free bytes, for their way from one thread or process to another.

namespace tine::runtime {

void pack_value(ChargedString& out, Physical type, const Datum& value);
/// A long string points into the reader's input.
Datum unpack_value(ByteReader& in, Physical type);

/// Gives any sink a RowFormat: its own if it has one, or else packed values, which this unpacks.
class FormattedSink {
 public:
  FormattedSink(RowSink& sink, std::span<const Type> types);

  const RowFormat& format() const { return own_format_ ? *own_format_ : packed_; }
  void add(std::string_view bytes, size_t rows);

 private:
  RowSink& sink_;
  const RowFormat* const own_format_;
  RowFormat packed_;
  std::vector<Datum> row_;
};

}  // namespace tine::runtime
