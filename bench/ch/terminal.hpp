#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "bench/ch/scale.hpp"
#include "engine/session.hpp"
#include "memory/scratch.hpp"

namespace tine::bench::ch {

enum class Transaction : uint8_t { NewOrder, Payment, OrderStatus, Delivery, StockLevel };

/// Also the names of the procedures.
inline constexpr std::array<std::string_view, 5> kTransactionNames = {
    "new_order", "payment", "order_status", "delivery", "stock_level"};

/// Draws TPC-C's transactions and calls their procedures, with no time to think.
class Terminal {
 public:
  /// Terminal `number` of `count` is at home in every `count`th warehouse.
  Terminal(engine::Session& session, Scale scale, unsigned number, unsigned count);

  /// `now` is the timestamp that the transaction records.
  Transaction run_one(int64_t now);

  /// New-Orders that named an unknown item and were rolled back.
  uint64_t rollbacks() const { return rollbacks_; }
  /// Conflicts that the server did not retry itself.
  uint64_t retries() const { return retries_; }

 private:
  /// A number, or else a last name.
  struct CustomerChoice {
    Datum number;
    Datum name;
  };

  void new_order(int64_t w, int64_t now);
  void payment(int64_t w, int64_t now);
  void order_status(int64_t w);
  /// Returns the number of rows.
  size_t call(Transaction transaction, std::initializer_list<Datum> arguments);

  Datum uniform(int64_t low, int64_t high) { return Datum::of_int(random_.between(low, high)); }
  Datum customer_number();
  CustomerChoice customer();
  /// Another warehouse than `w` with that chance, if there is one.
  int64_t remote(int64_t w, int percent);

  engine::Session& session_;
  Scale scale_;
  Random random_;
  std::vector<int64_t> homes_;
  std::vector<std::string> last_names_;
  std::array<engine::PreparedPtr, kTransactionNames.size()> calls_;
  Type amount_type_;
  Scratch scratch_;
  uint64_t rollbacks_ = 0;
  uint64_t retries_ = 0;
};

}  // namespace tine::bench::ch
