#include "storage/shared_dictionary.hpp"

#include <algorithm>
#include <span>
#include <string>

namespace tine::storage {
namespace {

constexpr size_t kLeastSharedBytes = size_t{8} << 10;
constexpr size_t kMostSearchedParts = 32;
/// A vector that would use less than this share of a part does not keep it alive.
constexpr size_t kLeastPartUse = 32;

/// A long entry of the dictionary that is being shared.
struct SharedEntry {
  std::string_view text;
  uint32_t code;
};

/// A part's memory: the number of strings, the offset of each and of the end, and their bytes.
class DictionaryPart {
 public:
  explicit DictionaryPart(const Block& memory) : words_(memory.as<const uint32_t>()) {}

  static Block store(std::span<const SharedEntry> entries, int node) {
    std::string bytes((entries.size() + 2) * sizeof(uint32_t), '\0');
    const auto set_word = [&](size_t index, size_t value) {
      store_unaligned(bytes.data() + index * sizeof(uint32_t), static_cast<uint32_t>(value));
    };
    set_word(0, entries.size());
    set_word(1, bytes.size());
    for (size_t i = 0; i < entries.size(); ++i)
      set_word(i + 2, bytes.append(entries[i].text).size());
    return Block::frozen_copy_of(bytes, node);
  }

  /// Calls `visit(entry, bytes)` for each of the sorted entries that the part has.
  template <class Visit>
  void for_each_match(std::span<const SharedEntry> entries, Visit visit) const {
    for (uint32_t own = 0; own < words_[0] && !entries.empty();) {
      const std::string_view text = at(own);
      const int order = text.compare(entries.front().text);
      if (order == 0) visit(entries.front(), text.data());
      if (order <= 0) ++own;
      if (order >= 0) entries = entries.subspan(1);
    }
  }

 private:
  std::string_view at(uint32_t index) const {
    const uint32_t start = words_[index + 1];
    return {reinterpret_cast<const char*>(words_) + start, words_[index + 2] - start};
  }

  const uint32_t* words_;
};

/// The strings must be the blob's last section, so that they can be cut off.
bool is_worth_sharing(const FrozenHeader& header) {
  return header.physical == Physical::String && header.coding == Coding::Dictionary &&
         header.strings > std::max({header.values, header.codes, header.nulls, header.run_ends,
                                    header.summaries}) &&
         header.size - header.strings >= kLeastSharedBytes;
}

/// A dictionary blob on its way from holding its strings to pointing at them.
class BlobSharer {
 public:
  explicit BlobSharer(const FrozenVector& whole)
      : header_(whole.header()), blob_(whole.blob().substr(0, header_.strings)) {
    for (uint32_t code = 0; code <= header_.max_code; ++code) {
      Datum entry;
      whole.load_code(code, entry);
      if (!entry.string.is_inline()) missing_.push_back({entry.string.view(), code});
    }
  }

  size_t bytes_found_in(const Block& part) const {
    size_t bytes = 0;
    DictionaryPart(part).for_each_match(
        missing_, [&](const SharedEntry& entry, const char*) { bytes += entry.text.size(); });
    return bytes;
  }

  void point_into(std::shared_ptr<const Block> part) {
    std::vector<bool> found(header_.max_code + 1);
    DictionaryPart(*part).for_each_match(
        missing_, [&](const SharedEntry& entry, const char* bytes) {
          const size_t end_of_entry = header_.values + (entry.code + 1) * sizeof(String);
          store_unaligned(blob_.data() + end_of_entry - sizeof bytes, bytes);
          found[entry.code] = true;
        });
    std::erase_if(missing_, [&](const SharedEntry& entry) { return found[entry.code]; });
    parts_.push_back(std::move(part));
  }

  std::span<const SharedEntry> missing() const { return missing_; }
  const Vector::SharedParts& parts() const { return parts_; }

  std::unique_ptr<Vector> finish(int node) {
    header_.strings = 0;
    header_.size = blob_.size();
    store_unaligned(blob_.data(), header_);
    return Vector::make_frozen(blob_, node, parts_);
  }

 private:
  FrozenHeader header_;
  std::string blob_;
  std::vector<SharedEntry> missing_;
  Vector::SharedParts parts_;
};

}  // namespace

std::unique_ptr<Vector> SharedDictionary::make_vector(std::string_view blob, int node) {
  const FrozenVector whole(blob.data());
  if (!is_worth_sharing(whole.header())) return Vector::make_frozen(blob, node);

  BlobSharer sharer(whole);
  const std::lock_guard lock(mutex_);
  std::vector<std::weak_ptr<const Block>> unused;
  for (const std::weak_ptr<const Block>& known : parts_) {
    std::shared_ptr<const Block> part = known.lock();
    if (!part || part->is_stranded()) continue;
    if (sharer.bytes_found_in(*part) * kLeastPartUse >= part->size()) {
      sharer.point_into(std::move(part));
    } else {
      unused.push_back(known);
    }
  }
  if (!sharer.missing().empty())
    sharer.point_into(std::make_shared<const Block>(DictionaryPart::store(sharer.missing(), node)));

  parts_.assign(sharer.parts().begin(), sharer.parts().end());
  parts_.insert(parts_.end(), unused.begin(), unused.end());
  parts_.resize(std::min(parts_.size(), kMostSearchedParts));
  return sharer.finish(node);
}

}  // namespace tine::storage
