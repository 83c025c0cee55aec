#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "arrow_plugin/plugin.hpp"
#include "formats/columnar/mapping.hpp"
#include "memory/charged.hpp"
#include "storage/scan_spec.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine::formats {

class ArrayBuffers;

/// Lays values out as Arrow does. It calls no Arrow code, so a snapshot process may use it.
class BatchBuilder {
 public:
  BatchBuilder(std::span<const Type> types, const ExportMapping& mapping,
               const Environment& environment);
  ~BatchBuilder();

  void add_row(Row row);
  /// Takes a scan's vectors, one for each column, in a tight loop or a single copy for each. Starts
  /// with row `first`, stops early if the values are wide, and returns where to go on.
  uint32_t add_vectors(const storage::Batch& vectors, uint32_t first);

  int64_t rows() const { return rows_; }
  bool is_full() const;
  /// Refers to the builder's buffers.
  arrow_plugin::ArrayBatch batch() const;
  void clear();

 private:
  std::vector<std::unique_ptr<ArrayBuffers>> columns_;
  int64_t rows_ = 0;
};

/// A batch as one byte string, for the way from a snapshot process to its parent.
void pack_batch(const arrow_plugin::ArrayBatch& batch, ChargedString& out);
/// The result refers to `bytes`.
arrow_plugin::ArrayBatch unpack_batch(std::string_view bytes);

}  // namespace tine::formats
