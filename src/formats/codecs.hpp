#pragma once

#include "formats/reader.hpp"
#include "formats/writer.hpp"

// What make_reader() and make_writer() choose from.

namespace tine::formats {

using Columns = std::span<const NamedType>;

std::unique_ptr<Reader> make_delimited_reader(const Options& options, Columns columns,
                                              const Environment& environment, ByteSource source);
std::unique_ptr<Writer> make_delimited_writer(const Options& options, Columns columns,
                                              const Environment& environment, ByteSink sink);

std::unique_ptr<Reader> make_binary_reader(Columns columns, ByteSource source);
std::unique_ptr<Writer> make_binary_writer(Columns columns, ByteSink sink);

}  // namespace tine::formats
