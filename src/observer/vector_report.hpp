#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "mvcc/relation.hpp"

namespace tine::observer {

/// One row of the view tine_vectors.
struct VectorReport {
  uint32_t chunk;
  storage::ColumnId column;
  std::string_view temperature;
  std::string_view placement;
  std::string_view encoding;
  size_t bytes;
};

/// It needs no lock and no transaction.
std::vector<VectorReport> report_vectors(const mvcc::Relation& relation);

}  // namespace tine::observer
