#include "index/bulk_loader.hpp"

#include <memory>
#include <mutex>

#include "base/interrupt.hpp"
#include "base/parallel.hpp"
#include "index/path.hpp"
#include "index/radix_build.hpp"

namespace tine::index {

void EntryBatch::add(Key key, uint64_t value) {
  const Entry entry(key, value);
  bytes_.append(reinterpret_cast<const char*>(entry.bytes().data()), entry.bytes().size());
  sizes_.push_back(static_cast<uint16_t>(entry.bytes().size()));
}

std::vector<uint64_t> EntryBatch::insert_into(Art& tree) const {
  std::vector<uint64_t> shared;
  const char* entry = bytes_.data() + kMargin;
  for (const size_t size : sizes_) {
    const uint64_t value = Slot::holding(bytes_of({entry, size}).last(kValueSize)).value();
    if (tree.insert({entry, size - kValueSize}, value) == Art::Inserted::Shared)
      shared.push_back(value);
    entry += size;
  }
  return shared;
}

std::vector<uint64_t> BulkLoader::load(Art& tree, std::span<const EntryBatch> batches,
                                       unsigned threads) {
  std::vector<uint64_t> shared;
  if (!index::load(tree.root_) && build(tree, batches, threads, shared)) return shared;

  shared.clear();
  std::mutex mutex;
  run_in_parallel(batches.size(), threads, [&](size_t i) {
    poll_interrupt();
    const std::vector<uint64_t> more = batches[i].insert_into(tree);
    const std::lock_guard lock(mutex);
    shared.insert(shared.end(), more.begin(), more.end());
  });
  return shared;
}

bool BulkLoader::build(Art& tree, std::span<const EntryBatch> batches, unsigned threads,
                       std::vector<uint64_t>& shared) {
  std::vector<size_t> starts{0};
  for (const EntryBatch& batch : batches) starts.push_back(starts.back() + batch.size());
  const size_t count = starts.back();
  if (count == 0) return true;
  const auto references = std::make_unique_for_overwrite<uint64_t[]>(count);
  run_in_parallel(batches.size(), threads, [&](size_t i) {
    uint64_t* reference = references.get() + starts[i];
    const char* entry = batches[i].bytes_.data() + EntryBatch::kMargin;
    for (const size_t size : batches[i].sizes_) {
      *reference++ = reference_to(entry, size);
      entry += size;
    }
  });

  const Slot root = build_tree({references.get(), count}, threads, shared);
  if (const WriteLock lock(tree.root_lock_, tree.root_lock_.read());
      lock && !index::load(tree.root_)) {
    store(tree.root_, root);
    return true;
  }
  free_subtree(root);
  return false;
}

}  // namespace tine::index
