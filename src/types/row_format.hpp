#pragma once

#include <span>
#include <vector>

#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine {

struct ColumnFormat {
  Type type;
  bool binary = false;
};

/// How a RowSink turns a row into bytes. A snapshot process is the same binary at the same
/// addresses, so it can be sent the function too.
struct RowFormat {
  /// Runs on several threads at once, and without a session.
  using Append = void (*)(ChargedString& out, std::span<const ColumnFormat>, Row,
                          const Environment&);

  Append append = nullptr;
  std::vector<ColumnFormat> columns;
};

}  // namespace tine
