#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "formats/options.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine::formats {

using ByteSink = std::function<void(std::string_view)>;

/// Encodes rows. The text, CSV and binary formats give the sink one piece for each row, as the
/// wire protocol wants.
class Writer : public RowSink {
 public:
  virtual void finish() {}
};

/// Writes the header at once, if there is one. `environment` must outlive the writer.
std::unique_ptr<Writer> make_writer(const Options& options, std::span<const NamedType> columns,
                                    const Environment& environment, ByteSink sink);

}  // namespace tine::formats
