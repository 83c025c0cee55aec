#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "formats/import/column_names.hpp"
#include "formats/import/column_profile.hpp"

namespace tine::formats {

/// A column of a file whose values are written as text.
struct TextColumn {
  TextColumn(Destination destination, const ImportOptions& options);

  /// Once the reading is settled. Unknown if there are no values to go by.
  Type type() const;
  /// A cell as PostgreSQL spells it, perhaps in `buffer`. What has no other spelling is left for
  /// COPY to read or refuse.
  std::string_view spell(std::string_view text, const DateRules& dates,
                         ChargedString& buffer) const {
    return respell(reading, text, buffer, dates) ? buffer : text;
  }

  Destination destination;
  ColumnProfile profile;
  Reading reading = Reading::Text;
};

/// Gives each column its reading, once the profiles have seen all cells. Two rivals are decided by
/// the user's word, the column's cells, the other columns, or the delimiter. Throws if none of
/// these does, and names the flag.
void settle_readings(std::span<TextColumn> columns, const ImportOptions& options, char delimiter,
                     Findings& findings);

}  // namespace tine::formats
