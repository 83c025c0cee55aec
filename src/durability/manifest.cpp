#include "durability/manifest.hpp"

#include "base/bytes.hpp"
#include "base/scope_exit.hpp"
#include "durability/format.hpp"

namespace tine::durability {
namespace {

struct ManifestHeader {
  Preamble preamble{{'T', 'I', 'N', 'E', '-', 'C', 'K', 'P'}};
  uint64_t checksum = 0;  ///< Of all that follows, seeded with that of the preamble.
};

uint64_t manifest_checksum(const Preamble& preamble, std::string_view body) {
  return checksum(body, checksum(bytes_of(preamble)));
}

template <class Items, class Put>
void put_each(ByteWriter& out, const Items& items, Put put) {
  out.put(static_cast<uint32_t>(items.size()));
  for (const auto& item : items) put(item);
}

template <class Get>
void get_each(ByteReader& in, Get get) {
  for (auto left = in.get<uint32_t>(); left > 0; --left) get();
}

SavedChunk get_saved_chunk(ByteReader& in) {
  SavedChunk chunk{in.get<uint64_t>(), in.get<uint32_t>(), in.get<uint32_t>()};
  get_each(in, [&] { chunk.deleted.push_back(in.get<uint64_t>()); });
  get_each(in, [&] { chunk.vectors.push_back(in.get<SavedVector>()); });
  return chunk;
}

}  // namespace

void read_vector(const Directory& directory, const File& pack, const SavedVector& vector,
                 std::string& blob) {
  const std::string path = directory.path_of(pack_name(vector.pack));
  read_exactly(pack, path, vector.offset, vector.size, blob);
  if (checksum(blob) != vector.checksum)
    throw damaged(path, vector.offset, "a vector's checksum is wrong");
}

Packs Manifest::open_packs(const Directory& directory) const {
  Packs open;
  for (const auto& [number, size] : packs) {
    open[number] = directory.open(pack_name(number));
    if (!open[number])
      throw damaged(directory.path_of(pack_name(number)), 0, "the file is missing");
  }
  return open;
}

std::string Manifest::encode() const {
  std::string body;
  ByteWriter out(body);
  const auto put_plain = [&](const auto& item) { out.put(item); };
  out.put(timestamp);
  out.put(first_segment);
  out.put(next_pack);
  put_each(out, packs, [&](const auto& pack) {
    out.put(pack.first);
    out.put(pack.second);
  });
  put_each(out, objects, [&](const std::string& object) { out.put_string(object); });
  put_each(out, chunks, [&](const SavedChunk& chunk) {
    out.put(chunk.relation);
    out.put(chunk.number);
    out.put(chunk.rows);
    put_each(out, chunk.deleted, put_plain);
    put_each(out, chunk.vectors, put_plain);
  });
  ManifestHeader header;
  header.checksum = manifest_checksum(header.preamble, body);
  return body.insert(0, bytes_of(header));
}

Manifest Manifest::decode(std::string_view bytes, const std::string& path) {
  if (bytes.size() < sizeof(ManifestHeader)) throw damaged(path, bytes.size(), "it ends too soon");
  ByteReader in(bytes);
  const auto header = in.get<ManifestHeader>();
  check_preamble(header.preamble, ManifestHeader().preamble, path);
  if (header.checksum != manifest_checksum(header.preamble, in.rest()))
    throw damaged(path, sizeof(Preamble), "the checksum is wrong");

  Manifest manifest{in.get<mvcc::Timestamp>(), in.get<uint64_t>(), in.get<uint64_t>()};
  get_each(in, [&] {
    const auto number = in.get<uint64_t>();
    manifest.packs[number] = in.get<uint64_t>();
  });
  get_each(in, [&] { manifest.objects.emplace_back(in.get_string()); });
  get_each(in, [&] { manifest.chunks.push_back(get_saved_chunk(in)); });
  return manifest;
}

std::optional<Manifest> Manifest::read(const Directory& directory) {
  const std::unique_ptr<File> file = directory.open(kManifestName);
  if (!file) return std::nullopt;
  const std::string path = directory.path_of(kManifestName);
  std::string bytes;
  read_exactly(*file, path, 0, file->size(), bytes);
  return decode(bytes, path);
}

void Manifest::put_in_place(Directory& directory) const {
  const std::string unfinished = std::string(kManifestName) + kUnfinishedSuffix;
  ScopeExit discard([&] { directory.discard(unfinished); });
  const std::unique_ptr<File> file = directory.create(unfinished);
  file->write(0, encode());
  file->sync();
  directory.rename(unfinished, kManifestName);
  discard.dismiss();
}

}  // namespace tine::durability
