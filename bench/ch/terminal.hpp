#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "bench/ch/scale.hpp"
#include "bench/driver/mix.hpp"
#include "bench/driver/terminal.hpp"
#include "memory/scratch.hpp"

namespace tine::bench::ch {

/// In the order of the mix.
enum Transaction : uint8_t { kNewOrder, kPayment, kOrderStatus, kDelivery, kStockLevel };

/// TPC-C's. The names are also those of the procedures.
driver::Mix standard_mix();

/// Draws TPC-C's transactions and calls their procedures, with no time to think.
class Terminal final : public driver::Terminal {
 public:
  /// Terminal `number` of `count` is at home in every `count`th warehouse.
  Terminal(engine::Session& session, Scale scale, unsigned number, unsigned count,
           driver::Mix mix = standard_mix());

  driver::Outcome run_one(int64_t microseconds) override;

 private:
  /// A number, or else a last name.
  struct CustomerChoice {
    Datum number;
    Datum name;
  };

  /// Returns whether it rolled back.
  bool new_order(int64_t w, int64_t now);
  void payment(int64_t w, int64_t now);
  void order_status(int64_t w);
  /// Returns the number of rows.
  size_t call(Transaction transaction, std::initializer_list<Datum> arguments);

  Datum uniform(int64_t low, int64_t high) { return Datum::of_int(random_.between(low, high)); }
  Datum customer_number();
  CustomerChoice customer();
  /// Another warehouse than `w` with that chance, if there is one.
  int64_t remote(int64_t w, int percent);

  Scale scale_;
  driver::Mix mix_;
  Random random_;
  std::vector<int64_t> homes_;
  std::vector<std::string> last_names_;
  std::array<engine::PreparedPtr, kStockLevel + 1> calls_;
  Type amount_type_;
  Scratch scratch_;
};

}  // namespace tine::bench::ch
