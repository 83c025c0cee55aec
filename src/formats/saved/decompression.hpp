#pragma once

#include <cstdint>
#include <string_view>

#include "formats/reader.hpp"

namespace tine::formats {

enum class Compression : uint8_t { None, Gzip, Zstd };

/// By the first four bytes of a file.
Compression compression_of(std::string_view head);

/// Reads any number of members or frames in a row, as `cat a.gz b.gz` makes them. Throws 22P04 if
/// one is damaged or cut short.
ByteSource decompressing_source(Compression compression, ByteSource source);

}  // namespace tine::formats
