#include "bench/ch/terminal.hpp"

#include <utility>

#include "bench/common/row_counter.hpp"
#include "types/array.hpp"
#include "types/numeric.hpp"

namespace tine::bench::ch {
namespace {

constexpr int64_t kCustomerShift = 259;
constexpr int64_t kItemShift = 7911;

}  // namespace

driver::Mix standard_mix() {
  driver::Mix mix;
  mix.add({"new_order", 45});
  mix.add({"payment", 43});
  for (const char* name : {"order_status", "delivery", "stock_level"}) mix.add({name, 4});
  return mix;
}

Terminal::Terminal(engine::Session& session, Scale scale, unsigned number, unsigned count,
                   driver::Mix mix)
    : driver::Terminal(session),
      scale_(scale),
      mix_(std::move(mix)),
      random_{scale.seed, 0, 0, number} {
  for (unsigned w = number % scale.warehouses; w < scale.warehouses; w += count)
    homes_.push_back(w + 1);
  for (int name = 0; name < 1000; ++name) last_names_.push_back(last_name(name));

  calls_ = {session.prepare("call new_order($1, $2, $3, unnest($4::integer[], $5::integer[], "
                            "$6::integer[], $7::integer[]), $8)"),
            session.prepare("call payment($1, $2, $3, $4, $5, $6, $7, $8)"),
            session.prepare("call order_status($1, $2, $3, $4)"),
            session.prepare("call delivery($1, $2, $3)"),
            session.prepare("call stock_level($1, $2, $3)")};
  amount_type_ = engine::Session::signature(*calls_[1]).parameters[6];
}

driver::Outcome Terminal::run_one(int64_t microseconds) {
  const int64_t now = kRunStartTime + microseconds;
  const int64_t w = homes_[random_.between(0, std::ssize(homes_) - 1)];
  const auto kind = static_cast<Transaction>(mix_.draw(random_));
  switch (kind) {
    case kNewOrder: return {kind, new_order(w, now)};
    case kPayment: payment(w, now); break;
    case kOrderStatus: order_status(w); break;
    case kDelivery: call(kind, {Datum::of_int(w), uniform(1, 10), Datum::of_int(now)}); break;
    case kStockLevel: call(kind, {Datum::of_int(w), uniform(1, kDistricts), uniform(10, 20)});
  }
  return {kind};
}

bool Terminal::new_order(int64_t w, int64_t now) {
  const auto count = static_cast<size_t>(random_.between(5, kMaxLines));
  Datum numbers[kMaxLines], warehouses[kMaxLines], items[kMaxLines], quantities[kMaxLines];
  for (size_t i = 0; i < count; ++i) {
    numbers[i] = Datum::of_int(static_cast<int64_t>(i) + 1);
    warehouses[i] = Datum::of_int(remote(w, 1));
    items[i] = Datum::of_int(skewed(random_, 8191, 1, kItems, kItemShift));
    quantities[i] = uniform(1, 10);
  }
  const bool mistyped = random_.percent(1);
  if (mistyped) items[count - 1] = Datum::of_int(kItems + 1);

  scratch_.reset();
  const auto array = [&](const Datum* elements) {
    return make_array(TypeId::Integer, {elements, count}, scratch_);
  };
  const size_t rows =
      call(kNewOrder, {Datum::of_int(w), uniform(1, kDistricts), customer_number(), array(numbers),
                       array(warehouses), array(items), array(quantities), Datum::of_int(now)});
  if (rows != (mistyped ? 0 : 1))
    throw internal_error("New-Order must roll back exactly if an item is unknown");
  return mistyped;
}

void Terminal::payment(int64_t w, int64_t now) {
  const Datum district = uniform(1, kDistricts);
  const bool is_remote = random_.percent(15);
  const CustomerChoice payer = customer();
  call(kPayment, {Datum::of_int(w), district, Datum::of_int(is_remote ? remote(w, 100) : w),
                  is_remote ? uniform(1, kDistricts) : district, payer.number, payer.name,
                  Numeric{random_.between(1'00, 5000'00), 2}.to(amount_type_), Datum::of_int(now)});
}

void Terminal::order_status(int64_t w) {
  const CustomerChoice asker = customer();
  call(kOrderStatus, {Datum::of_int(w), uniform(1, kDistricts), asker.number, asker.name});
}

size_t Terminal::call(Transaction transaction, std::initializer_list<Datum> arguments) {
  return run_to_end<RowCounter>(*calls_[transaction], arguments).rows;
}

Datum Terminal::customer_number() {
  return Datum::of_int(skewed(random_, 1023, 1, kCustomers, kCustomerShift));
}

Terminal::CustomerChoice Terminal::customer() {
  if (random_.percent(40)) return {customer_number(), Datum::null()};
  return {Datum::null(),
          Datum::of_string(last_names_[skewed(random_, 255, 0, 999, kRunNameShift)])};
}

int64_t Terminal::remote(int64_t w, int percent) {
  if (scale_.warehouses == 1 || !random_.percent(percent)) return w;
  const int64_t other = random_.between(1, scale_.warehouses - 1);
  return other < w ? other : other + 1;
}

}  // namespace tine::bench::ch
