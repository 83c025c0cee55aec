// `sqlite_tpcc FILE WAREHOUSES SECONDS` copies a database into memory, runs the transactions of
// bench/ch/procedures on it with prepared statements, and prints how many it did per second.
// It is in C so that SQLite's figure includes no interpreter.

#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static sqlite3* db;
static long warehouses;
static long results[3];  // The first columns of the last row that a statement gave.

static void require(int condition) {
  if (condition) return;
  fprintf(stderr, "%s\n", sqlite3_errmsg(db));
  exit(1);
}

static int run(sqlite3_stmt** statement, const char* sql, const long* arguments) {
  if (!*statement) require(sqlite3_prepare_v2(db, sql, -1, statement, NULL) == SQLITE_OK);
  for (int i = sqlite3_bind_parameter_count(*statement); i > 0; --i)
    sqlite3_bind_int64(*statement, i, arguments[i - 1]);
  int rows = 0;
  for (; sqlite3_step(*statement) == SQLITE_ROW; ++rows) {
    for (int i = 0; i < 3 && i < sqlite3_column_count(*statement); ++i)
      results[i] = sqlite3_column_int64(*statement, i);
  }
  require(sqlite3_reset(*statement) == SQLITE_OK);
  return rows;
}

// Prepares on first use, and returns the number of rows.
#define RUN(sql, ...)                                   \
  ({                                                    \
    static sqlite3_stmt* statement;                     \
    run(&statement, sql, (long[]){0, __VA_ARGS__} + 1); \
  })

#define DISTRICT "d_w_id = ?1 and d_id = ?2"
#define CUSTOMER "c_w_id = ?1 and c_d_id = ?2 and c_id = ?3"
#define LINES "ol_w_id = ?1 and ol_d_id = ?2 and ol_o_id = ?3"
#define SYLLABLE(n) \
  "rtrim(substr('BAR  OUGHTABLE PRI  PRES ESE  ANTI CALLYATIONEING ', " n " * 5 + 1, 5))"
#define NAMESAKES                                                                   \
  "c_w_id = ?1 and c_d_id = ?2 and c_last = " SYLLABLE("?3 / 100") " || " SYLLABLE( \
      "?3 / 10 % 10") " || " SYLLABLE("?3 % 10")

static long between(long low, long high) { return low + lrand48() % (high - low + 1); }
static long skewed(long mask, long low, long high, long shift) {
  return ((between(0, mask) | between(low, high)) + shift) % (high - low + 1) + low;
}
static long remote(long w, long percent) {
  if (warehouses == 1 || between(1, 100) > percent) return w;
  return (w + between(0, warehouses - 2)) % warehouses + 1;
}

static long some_customer(long w, long d) {
  if (between(1, 100) <= 40) return skewed(1023, 1, 3000, 259);
  const long name = skewed(255, 0, 999, 223);
  RUN("select count(*) from customer where " NAMESAKES, w, d, name);
  require(RUN("select c_id from customer where " NAMESAKES " order by c_first limit 1 offset ?4", w,
              d, name, (results[0] - 1) / 2));
  return results[0];
}

// Returns 0 for an unknown item.
static int new_order(long w, long d) {
  const long c = skewed(1023, 1, 3000, 259), count = between(5, 15),
             mistyped = between(1, 100) == 1;
  long suppliers[15], all_local = 1;
  for (int i = 0; i < count; ++i) all_local &= (suppliers[i] = remote(w, 1)) == w;
  RUN("select w_tax, c_discount, c_last, c_credit from warehouse, customer where w_id = ?1 "
      "and " CUSTOMER,
      w, d, c);
  RUN("select d_next_o_id, d_tax from district where " DISTRICT, w, d);
  const long order = results[0];
  RUN("update district set d_next_o_id = d_next_o_id + 1 where " DISTRICT, w, d);
  RUN("insert into orders values (?, ?, ?, ?, ?, null, ?, ?)", order, d, w, c, time(NULL), count,
      all_local);
  RUN("insert into new_order values (?, ?, ?)", order, d, w);
  for (int i = 0; i < count; ++i) {
    const long item = mistyped && i == count - 1 ? 100001 : skewed(8191, 1, 100000, 7911);
    const long quantity = between(1, 10);
    if (!RUN("select i_price * 100, instr(i_data, 'ORIGINAL'), length(i_name) from item where i_id "
             "= ?",
             item))
      return 0;
    RUN("update stock set s_quantity = s_quantity - ?3 + 91 * (s_quantity < ?3 + 10),"
        " s_ytd = s_ytd + ?3, s_order_cnt = s_order_cnt + 1, s_remote_cnt = s_remote_cnt + ?4"
        " where s_w_id = ?1 and s_i_id = ?2",
        suppliers[i], item, quantity, suppliers[i] != w);
    RUN("insert into order_line values (?1, ?2, ?3, ?4, ?5, ?6, null, ?7, ?7 * ?8 / 100.0,"
        " (select case ?2 when 1 then s_dist_01 when 2 then s_dist_02 when 3 then s_dist_03"
        " when 4 then s_dist_04 when 5 then s_dist_05 when 6 then s_dist_06 when 7 then s_dist_07"
        " when 8 then s_dist_08 when 9 then s_dist_09 else s_dist_10 end"
        " from stock where s_w_id = ?6 and s_i_id = ?5))",
        order, d, w, i + 1, item, suppliers[i], quantity, results[0]);
  }
  return 1;
}

static void payment(long w, long d) {
  const long cw = remote(w, 15), cd = cw == w ? d : between(1, 10), c = some_customer(cw, cd);
  const long cents = between(100, 500000);
  RUN("update warehouse set w_ytd = w_ytd + ?2 / 100.0 where w_id = ?1", w, cents);
  RUN("update district set d_ytd = d_ytd + ?3 / 100.0 where " DISTRICT, w, d, cents);
  RUN("select * from warehouse, district where w_id = ?1 and " DISTRICT, w, d);
  RUN("update customer set c_balance = c_balance - ?4 / 100.0, c_payment_cnt = c_payment_cnt + 1,"
      " c_ytd_payment = c_ytd_payment + ?4 / 100.0, c_data = case c_credit when 'BC' then"
      " substr(printf('%d %d %d %d %d %.2f %s', ?3, ?2, ?1, ?6, ?5, ?4 / 100.0, c_data), 1, 500)"
      " else c_data end where " CUSTOMER,
      cw, cd, c, cents, w, d);
  RUN("select * from customer where " CUSTOMER, cw, cd, c);
  RUN("insert into history values (?3, ?4, ?5, ?2, ?1, ?6, ?7 / 100.0,"
      " (select w_name || '    ' || d_name from warehouse, district where w_id = ?1 and " DISTRICT
      "))",
      w, d, c, cd, cw, time(NULL), cents);
}

static void order_status(long w, long d) {
  const long c = some_customer(w, d);
  RUN("select c_first, c_middle, c_last, c_balance from customer where " CUSTOMER, w, d, c);
  if (RUN("select o_id, o_entry_d, o_carrier_id from orders indexed by orders_by_customer"
          " where o_w_id = ? and o_d_id = ? and o_c_id = ? order by o_id desc limit 1",
          w, d, c)) {
    RUN("select * from order_line where " LINES, w, d, results[0]);
  }
}

static void delivery(long w) {
  const long carrier = between(1, 10);
  for (long d = 1; d <= 10; ++d) {
    if (!RUN("select no_o_id from new_order where no_w_id = ? and no_d_id = ? order by 1 limit 1",
             w, d))
      continue;
    const long order = results[0];
    RUN("delete from new_order where no_w_id = ? and no_d_id = ? and no_o_id = ?", w, d, order);
    RUN("update orders set o_carrier_id = ? where o_w_id = ? and o_d_id = ? and o_id = ?", carrier,
        w, d, order);
    RUN("update order_line set ol_delivery_d = ?4 where " LINES, w, d, order, time(NULL));
    RUN("update customer set c_delivery_cnt = c_delivery_cnt + 1,"
        " c_balance = c_balance + (select sum(ol_amount) from order_line where " LINES
        ")"
        " where c_w_id = ?1 and c_d_id = ?2"
        " and c_id = (select o_c_id from orders where o_w_id = ?1 and o_d_id = ?2 and o_id = ?3)",
        w, d, order);
  }
}

static void stock_level(long w, long d) {
  RUN("select d_next_o_id from district where " DISTRICT, w, d);
  RUN("select count(*) from stock where s_w_id = ?1 and s_quantity < ?4 and s_i_id in (select "
      "ol_i_id"
      " from order_line where ol_w_id = ?1 and ol_d_id = ?2 and ol_o_id between ?3 - 20 and ?3 - "
      "1)",
      w, d, results[0], between(10, 20));
}

static void run_transaction(void) {
  const long w = between(1, warehouses), d = between(1, 10), draw = between(1, 100);
  int keep = 1;
  RUN("begin");
  if (draw <= 45) {
    keep = new_order(w, d);
  } else if (draw <= 88) {
    payment(w, d);
  } else if (draw <= 92) {
    order_status(w, d);
  } else if (draw <= 96) {
    delivery(w);
  } else {
    stock_level(w, d);
  }
  keep ? RUN("commit") : RUN("rollback");
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  warehouses = atol(argv[2]);
  sqlite3_config(SQLITE_CONFIG_SINGLETHREAD);
  sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  sqlite3* file = NULL;
  require(sqlite3_open(":memory:", &db) == SQLITE_OK && sqlite3_open(argv[1], &file) == SQLITE_OK);
  sqlite3_backup* copy = sqlite3_backup_init(db, "main", file, "main");
  require(copy && sqlite3_backup_step(copy, -1) == SQLITE_DONE && !sqlite3_backup_finish(copy));
  RUN("pragma locking_mode = exclusive");
  RUN("pragma temp_store = memory");

  const double start = now();
  long count = 0;
  for (; now() - start < atof(argv[3]); ++count) run_transaction();
  printf("%.0f\n", count / (now() - start));
  RUN("select (select sum(o_ol_cnt) from orders) = (select count(*) from order_line)");
  return results[0] ? 0 : 1;
}
