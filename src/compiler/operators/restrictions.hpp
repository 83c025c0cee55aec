#pragma once

#include <vector>

#include "algebra/sources.hpp"
#include "runtime/constant_pool.hpp"
#include "storage/scan_spec.hpp"

namespace tine::compiler {

/// A scan's filters, split into what the scan kernels evaluate and what the pipeline must.
struct ScanConditions {
  ScanConditions(const algebra::TableScan& scan, runtime::ConstantPool& pool);

  std::vector<storage::Restriction> restrictions;
  /// To be computed before the scan, for the restrictions that have no operands yet, in order.
  algebra::Expressions operands;
  algebra::Expressions remaining;
};

}  // namespace tine::compiler
