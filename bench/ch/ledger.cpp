#include "bench/ch/ledger.hpp"

#include <numeric>
#include <utility>

namespace tine::bench::ch {
namespace {

/// A permutation of the customers, in which every twentieth is replaced by the one before.
std::vector<int> ordering_customers(Random& random) {
  std::vector<int> customers(kCustomers);
  std::iota(customers.begin(), customers.end(), 1);
  for (int i = kCustomers - 1; i > 0; --i) std::swap(customers[i], customers[random.between(0, i)]);
  for (int& customer : customers) customer -= customer % 20 == 0 ? 1 : 0;
  return customers;
}

/// The delivered orders take up all but the last two months, which the open ones share.
int64_t entry_time(int order, Random& random) {
  constexpr int64_t kFirstOpenTime = kRunStartTime - 61 * kMicrosPerDay;
  const bool is_open = order >= kFirstOpenOrder;
  const int64_t begin = is_open ? kFirstOpenTime : kFirstOrderTime;
  const int64_t end = is_open ? kRunStartTime : kFirstOpenTime;
  const int first = is_open ? kFirstOpenOrder : 1, last = is_open ? kOrders : kFirstOpenOrder - 1;
  const int64_t spacing = (end - begin) / kMicrosPerSecond / (last - first + 1);
  return begin + ((order - first) * spacing + random.between(1, spacing - 1)) * kMicrosPerSecond;
}

}  // namespace

int64_t item_price(Scale scale, int item) {
  return Random{scale.seed, static_cast<uint64_t>(item)}.between(1'00, 100'00);
}

Ledger::Ledger(Scale scale, int warehouse, int district)
    : warehouse(warehouse), district(district), accounts(kCustomers) {
  constexpr int64_t kLongestDelivery = 30 * kMicrosPerDay / kMicrosPerSecond;
  Random random{scale.seed, static_cast<uint64_t>(warehouse), static_cast<uint64_t>(district)};

  for (Account& account : accounts) {
    account.paid = random.between(-5000'00, 5000'00);
    takings += account.paid;
  }

  const std::vector<int> customers = ordering_customers(random);
  orders.reserve(kOrders);
  for (int i = 0; i < kOrders; ++i) {
    Order& order = orders.emplace_back(Order{.id = i + 1,
                                             .customer = customers[i],
                                             .carrier = static_cast<int>(random.between(1, 10)),
                                             .entry_time = entry_time(i + 1, random)});
    order.lines.resize(random.between(5, kMaxLines));
    for (Line& line : order.lines) {
      line.item = static_cast<int>(random.between(1, kItems));
      line.quantity = static_cast<int>(random.between(1, 10));
      line.amount = line.quantity * item_price(scale, line.item);
      line.delivery_time =
          order.entry_time + random.between(1, kLongestDelivery) * kMicrosPerSecond;
      if (!order.is_open()) accounts[order.customer - 1].delivered += line.amount;
    }
  }
}

}  // namespace tine::bench::ch
