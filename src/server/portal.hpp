#pragma once

#include <utility>

#include "engine/cursor.hpp"
#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "server/frontend.hpp"

namespace tine::server {

/// The cursor that a Bind message makes: a prepared statement with its parameters.
class Portal final : public engine::Cursor {
 public:
  /// `upkeep` stands for what the portal holds in pieces too small to be charged.
  explicit Portal(MemoryCharge upkeep = {}) : upkeep_(std::move(upkeep)) {}

  /// Starts afresh, so that the unnamed portal keeps its memory from statement to statement.
  void bind(engine::PreparedPtr prepared, const frontend::Bind& message,
            const Environment& environment);
  void close();
  bool is_open() const { return statement != nullptr; }

  /// What the Bind asked for; text if SQL has declared the cursor.
  static const frontend::Formats& formats_of(const engine::Cursor& cursor);

 private:
  Datum decode_parameter(Type type, frontend::Format format, std::string_view bytes,
                         const Environment& environment);

  MemoryCharge upkeep_;
  Scratch parameter_memory_;
  ChargedVector<Datum> values_;
  frontend::Formats formats_;
};

}  // namespace tine::server
