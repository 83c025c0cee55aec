#pragma once

#include <cstdint>
#include <string_view>

#include "base/function_ref.hpp"
#include "catalog/catalog.hpp"
#include "mvcc/read_view.hpp"

// The part of a checkpoint that runs in a snapshot process. It produces the bytes of the files, and
// the main process puts them in place: a child never has the directory open, so one that lingers
// after a kill cannot write there.

namespace tine::durability {

/// The first byte of each piece of an image says which file the rest is appended to. Vectors that
/// were hot are saved anew each time, so they get a pack of their own, which the next one removes.
enum class ImageFile : uint8_t { FrozenPack, HotPack, Manifest };

using ImageSink = FunctionRef<void(std::string_view piece)>;

/// Saves the database as of `timestamp`, which is the fork's. `previous` is the last checkpoint's
/// encoded manifest; the packs get the two numbers from its `next_pack` on. Chunks are
/// encoded on all cores, whose threads call `sink` one at a time.
void produce_image(const catalog::Catalog& catalog, mvcc::Timestamp timestamp,
                   std::string_view previous, ImageSink sink);

}  // namespace tine::durability
