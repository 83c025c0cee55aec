#pragma once

#include <cstdint>
#include <vector>

#include "bench/ch/scale.hpp"

namespace tine::bench::ch {

/// The past of one district, from which six tables are loaded so that their sums agree.
/// Amounts are in cents.
struct Ledger {
  struct Line {
    int item;
    int quantity;
    int64_t amount;
    int64_t delivery_time;
  };
  struct Order {
    bool is_open() const { return id >= kFirstOpenOrder; }

    int id;
    int customer;
    int carrier;
    int64_t entry_time;
    std::vector<Line> lines;
  };
  struct Account {
    int64_t paid = 0;
    int64_t delivered = 0;
  };

  Ledger(Scale scale, int warehouse, int district);

  int warehouse;
  int district;
  std::vector<Order> orders;
  std::vector<Account> accounts;  ///< By customer number, less one.
  int64_t takings = 0;
};

int64_t item_price(Scale scale, int item);

}  // namespace tine::bench::ch
