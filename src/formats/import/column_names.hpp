#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// A header as a name that needs no quotes: "Unit Price (€)" becomes unit_price.
std::string column_name_of(std::string_view header);

/// Where a column of a file goes.
struct Destination {
  std::string name;
  std::optional<Type> type;  ///< If the table has the column already.
};

/// Gives distinct names. A header finds the column of `existing` that has its own spelling, or else
/// one that differs in case, blanks or punctuation.
std::vector<Destination> destinations_of(std::span<const std::string> headers,
                                         std::span<const NamedType> existing);

/// For a field, counted from 0, that has no column in a table that exists.
Error no_column_for(const Destination& destination, size_t field);

}  // namespace tine::formats
