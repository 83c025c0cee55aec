#pragma once

#include <string_view>

#include "cli/shell/printer.hpp"
#include "engine/session.hpp"

namespace tine::cli {

/// \d: prints a relation's columns and indexes, or lists the relations if `name` is empty.
void describe(engine::Session& session, Printer& printer, std::string_view name);

}  // namespace tine::cli
