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

}  // namespace

int64_t item_price(Scale scale, int item) {
  return Random{scale.seed, static_cast<uint64_t>(item)}.between(1'00, 100'00);
}

Ledger::Ledger(Scale scale, int warehouse, int district)
    : warehouse(warehouse), district(district), accounts(kCustomers) {
  constexpr int64_t kOrderSpacing = (kRunStartTime - kFirstOrderTime) / kMicrosPerSecond / kOrders;
  constexpr int64_t kLongestDelivery = 30 * kMicrosPerDay / kMicrosPerSecond;
  Random random{scale.seed, static_cast<uint64_t>(warehouse), static_cast<uint64_t>(district)};

  for (Account& account : accounts) {
    account.paid = random.between(-5000'00, 5000'00);
    takings += account.paid;
  }

  const std::vector<int> customers = ordering_customers(random);
  orders.reserve(kOrders);
  for (int i = 0; i < kOrders; ++i) {
    const int64_t second = i * kOrderSpacing + random.between(1, kOrderSpacing - 1);
    Order& order =
        orders.emplace_back(Order{.id = i + 1,
                                  .customer = customers[i],
                                  .carrier = static_cast<int>(random.between(1, 10)),
                                  .entry_time = kFirstOrderTime + second * kMicrosPerSecond});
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
