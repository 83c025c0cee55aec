#pragma once

#include <cstddef>

#include "execution/result_handler.hpp"

namespace tine::bench {

/// Receives a result and keeps only its size.
class RowCounter : public execution::ResultHandler {
 public:
  void add_row(Row /*row*/) override { ++rows; }

  size_t rows = 0;
};

}  // namespace tine::bench
