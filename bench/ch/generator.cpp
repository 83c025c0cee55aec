#include "bench/ch/generator.hpp"

#include <fmt/core.h>

#include <string>

namespace tine::bench::ch {
namespace {

constexpr std::string_view kRegions[] = {"Africa", "America", "Asia", "Australia", "Europe"};

/// As in BenchBase. Europe's share sets how much Q2, Q5 and Q8 select.
constexpr int kNationsByRegion[std::size(kRegions)] = {14, 13, 9, 4, 22};

/// One for each character that a customer's state can start with, whose code is its key, in the
/// order of the regions.
constexpr std::string_view kNations[kAlphanumerics.size()] = {
    // clang-format off
    "Algeria", "Angola", "Benin", "Chad", "Egypt", "Ethiopia", "Ghana", "Kenya", "Morocco",
    "Nigeria", "Senegal", "Tanzania", "Tunisia", "Uganda",
    "Argentina", "Bolivia", "Brazil", "Canada", "Chile", "Colombia", "Cuba", "Ecuador", "Jamaica",
    "Mexico", "Panama", "Peru", "Uruguay",
    "Cambodia", "China", "India", "Indonesia", "Japan", "Jordan", "Malaysia", "Mongolia", "Nepal",
    "Australia", "Fiji", "New Zealand", "Samoa",
    "Austria", "Belgium", "Croatia", "Czechia", "Denmark", "Estonia", "Finland", "France", "Germany",
    "Greece", "Iceland", "Ireland", "Italy", "Latvia", "Malta", "Norway", "Poland", "Portugal",
    "Slovakia", "Slovenia", "Spain", "Sweden",
    // clang-format on
};

std::string_view original_mark(Random& random) { return random.percent(10) ? "ORIGINAL" : ""; }

}  // namespace

const Generator::Table Generator::kTables[] = {
    {"warehouse", &Generator::warehouse},   {"district", &Generator::district},
    {"customer", &Generator::customer},     {"history", &Generator::history},
    {"new_order", &Generator::new_order},   {"orders", &Generator::orders},
    {"order_line", &Generator::order_line}, {"item", &Generator::item},
    {"stock", &Generator::stock},           {"region", &Generator::region},
    {"nation", &Generator::nation},         {"supplier", &Generator::supplier}};

Generator::Generator(Scale scale) : scale_(scale) {
  for (unsigned w = 1; w <= scale.warehouses; ++w) {
    for (int d = 1; d <= kDistricts; ++d) ledgers_.emplace_back(scale, w, d);
  }
}

std::vector<std::string_view> Generator::tables() {
  std::vector<std::string_view> names;
  for (const Table& table : kTables) names.push_back(table.name);
  return names;
}

void Generator::generate(std::string_view table, RowConsumer consume) const {
  for (uint64_t i = 0; i < std::size(kTables); ++i) {
    if (kTables[i].name != table) continue;
    RowBuilder row({scale_.seed, 0, i}, consume);
    (this->*kTables[i].fill)(row);
  }
}

void Generator::warehouse(RowBuilder& row) const {
  int64_t takings = 0;
  for (const Ledger& ledger : ledgers_) {
    takings += ledger.takings;
    if (ledger.district < kDistricts) continue;
    row.integer(ledger.warehouse).random_text(6, 10).address();
    row.rate(row.random.between(0, 2000)).money(takings).emit();
    takings = 0;
  }
}

void Generator::district(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    row.integer(ledger.district).integer(ledger.warehouse).random_text(6, 10).address();
    row.rate(row.random.between(0, 2000)).money(ledger.takings).integer(kOrders + 1).emit();
  }
}

void Generator::customer(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    for (int c = 1; c <= kCustomers; ++c) {
      const Ledger::Account& account = ledger.accounts[c - 1];
      const std::string name =
          last_name(c <= 1000 ? c - 1 : skewed(row.random, 255, 0, 999, kLoadNameShift));
      row.integer(c).integer(ledger.district).integer(ledger.warehouse);
      row.random_text(8, 16).text("OE").text(name).address().random_text(16, 16, kDigits);
      row.timestamp(kFirstOrderTime).text(row.random.percent(10) ? "BC" : "GC").money(50'000'00);
      row.rate(row.random.between(0, 5000));
      row.money(account.delivered - account.paid).money(account.paid).integer(1).integer(0);
      row.random_text(300, 500).emit();
    }
  }
}

void Generator::history(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    for (int c = 1; c <= kCustomers; ++c) {
      row.integer(c).integer(ledger.district).integer(ledger.warehouse);
      row.integer(ledger.district).integer(ledger.warehouse).timestamp(kFirstOrderTime);
      row.money(ledger.accounts[c - 1].paid).random_text(12, 24).emit();
    }
  }
}

void Generator::new_order(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    for (int id = kFirstOpenOrder; id <= kOrders; ++id)
      row.integer(id).integer(ledger.district).integer(ledger.warehouse).emit();
  }
}

void Generator::orders(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    for (const Ledger::Order& order : ledger.orders) {
      row.integer(order.id).integer(ledger.district).integer(ledger.warehouse);
      row.integer(order.customer).timestamp(order.entry_time);
      order.is_open() ? row.null() : row.integer(order.carrier);
      row.integer(std::ssize(order.lines)).integer(1).emit();
    }
  }
}

void Generator::order_line(RowBuilder& row) const {
  for (const Ledger& ledger : ledgers_) {
    for (const Ledger::Order& order : ledger.orders) {
      int number = 0;
      for (const Ledger::Line& line : order.lines) {
        row.integer(order.id).integer(ledger.district).integer(ledger.warehouse).integer(++number);
        row.integer(line.item).integer(ledger.warehouse);
        order.is_open() ? row.null() : row.timestamp(line.delivery_time);
        row.integer(line.quantity).money(line.amount).random_text(24, 24).emit();
      }
    }
  }
}

void Generator::item(RowBuilder& row) const {
  for (int id = 1; id <= kItems; ++id) {
    const int64_t kind = row.random.between(1, 100);
    const std::string_view start = kind <= 5 ? "co" : kind <= 10 ? "PR" : "";
    row.integer(id).integer(row.random.between(1, 10'000)).random_text(14, 24);
    row.money(item_price(scale_, id)).text_with(26, 50, start, original_mark(row.random)).emit();
  }
}

void Generator::stock(RowBuilder& row) const {
  for (unsigned w = 1; w <= scale_.warehouses; ++w) {
    for (int id = 1; id <= kItems; ++id) {
      row.integer(id).integer(w).integer(row.random.between(10, 100));
      for (int d = 1; d <= kDistricts; ++d) row.random_text(24, 24);
      // One item in n has been ordered n times or more.
      const int64_t order_count = 10'000 / row.random.between(1, 10'000) - 1;
      row.integer(0).integer(order_count).integer(0);
      row.text_with(26, 50, "", original_mark(row.random)).emit();
    }
  }
}

void Generator::region(RowBuilder& row) const {
  for (int key = 0; key < std::ssize(kRegions); ++key)
    row.integer(key).text(kRegions[key]).random_text(31, 115).emit();
}

void Generator::nation(RowBuilder& row) const {
  int nation = 0;
  for (int region = 0; region < std::ssize(kRegions); ++region) {
    for (const int end = nation + kNationsByRegion[region]; nation < end; ++nation) {
      row.integer(kAlphanumerics[nation]).text(kNations[nation]).integer(region);
      row.random_text(31, 114).emit();
    }
  }
}

void Generator::supplier(RowBuilder& row) const {
  for (int key = 0; key < kSuppliers; ++key) {
    const std::string name = fmt::format("Supplier#{:09}", key);
    row.integer(key).text(name).random_text(10, 40);
    row.integer(kAlphanumerics[row.random.between(0, std::ssize(kNations) - 1)]);
    row.random_text(15, 15, kDigits).money(row.random.between(-999'99, 9999'99));
    row.text_with(25, 100, "", row.random.percent(1) ? "bad" : "").emit();
  }
}

}  // namespace tine::bench::ch
