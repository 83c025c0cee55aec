#pragma once

#include <string_view>
#include <vector>

#include "bench/ch/ledger.hpp"
#include "bench/ch/row_builder.hpp"
#include "bench/ch/scale.hpp"

namespace tine::bench::ch {

/// Makes the initial rows of the twelve tables: the same ones for the same Scale.
class Generator {
 public:
  explicit Generator(Scale scale);

  static std::vector<std::string_view> tables();
  void generate(std::string_view table, RowConsumer consume) const;

 private:
  struct Table {
    std::string_view name;
    void (Generator::*fill)(RowBuilder&) const;
  };
  static const Table kTables[];

  void warehouse(RowBuilder& row) const;
  void district(RowBuilder& row) const;
  void customer(RowBuilder& row) const;
  void history(RowBuilder& row) const;
  void new_order(RowBuilder& row) const;
  void orders(RowBuilder& row) const;
  void order_line(RowBuilder& row) const;
  void item(RowBuilder& row) const;
  void stock(RowBuilder& row) const;
  void region(RowBuilder& row) const;
  void nation(RowBuilder& row) const;
  void supplier(RowBuilder& row) const;

  Scale scale_;
  std::vector<Ledger> ledgers_;  ///< By warehouse, then district.
};

}  // namespace tine::bench::ch
