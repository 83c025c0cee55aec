"""TPC-C on DuckDB, which has no procedures: threads send the statements of bench/ch/procedures."""

import itertools
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from decimal import Decimal
from functools import partial
from threading import Event
from typing import Any

import duckdb

from comparison.transactions.tpcc import SYLLABLES, WEIGHTS

DISTRICT = "d_w_id = ? and d_id = ?"
CUSTOMER = "c_w_id = ? and c_d_id = ? and c_id = ?"
ORDER = "o_w_id = ? and o_d_id = ? and o_id = ?"
LINES = "ol_w_id = ? and ol_d_id = ? and ol_o_id = ?"

# Returns whether to commit.
Transaction = Callable[[], bool]


class Terminal:
    """One client, at home in warehouse `w`. Its methods are named as the transactions are."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, w: int, warehouses: int) -> None:
        self._connection = connection
        self._w = w
        self._warehouses = warehouses
        self._random = random.Random()

    def run_one(self) -> None:
        """A conflict repeats the transaction with the same inputs."""
        (name,) = self._random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        transaction: Transaction = partial(getattr(self, name), self._random.randint(1, 10))
        inputs = self._random.getstate()
        while True:
            self._random.setstate(inputs)
            self._connection.begin()
            try:
                self._run("commit" if transaction() else "rollback")
                return
            except duckdb.TransactionException:
                with suppress(duckdb.TransactionException):  # A failed commit has ended it.
                    self._connection.rollback()
                time.sleep(0.001)

    def new_order(self, d: int) -> bool:
        w, c, draw = self._w, self._skewed(1023, 1, 3000, 259), self._random.randint
        lines = [
            [number, self._remote(1), self._skewed(8191, 1, 100_000, 7911), draw(1, 10)]
            for number in range(1, draw(5, 15) + 1)
        ]
        if draw(1, 100) == 1:
            lines[-1][2] = 100_001
        self._run("select w_tax from warehouse where w_id = ?", w)
        self._run(f"select c_discount, c_last, c_credit from customer where {CUSTOMER}", w, d, c)
        self._run(f"update district set d_next_o_id = d_next_o_id + 1 where {DISTRICT}", w, d)
        o = self._run(f"select d_next_o_id - 1, d_tax from district where {DISTRICT}", w, d)[0][0]
        local = int(all(line[1] == w for line in lines))
        order = o, d, w, c, datetime.now(), len(lines), local
        self._run("insert into orders values (?, ?, ?, ?, ?, null, ?, ?)", *order)
        self._run("insert into new_order values (?, ?, ?)", o, d, w)

        # All lines at once, as in postgres.sql.
        values = ", ".join(str(tuple(line)) for line in lines)
        table = f"(values {values}) lines(number, supply_w, item_id, quantity)"
        self._run(f"""
            update stock
              set s_quantity = (s_quantity - 10 - amount + 182) % 91 + 10, s_ytd = s_ytd + amount,
                  s_order_cnt = s_order_cnt + times,
                  s_remote_cnt = s_remote_cnt + case when supply_w = {w} then 0 else times end
              from (select supply_w, item_id, sum(quantity) as amount, count(*) as times
                    from {table} group by all)
              where s_w_id = supply_w and s_i_id = item_id""")
        priced = self._run(f"""
            select number, item_id, supply_w, quantity, i_price * quantity, s_dist_{d:02},
                   i_name, i_data, s_data
            from {table} join item on i_id = item_id
                 join stock on s_w_id = supply_w and s_i_id = item_id""")
        if len(priced) < len(lines):
            return False
        rows = ", ".join([f"({o}, {d}, {w}, ?, ?, ?, null, ?, ?, ?)"] * len(priced))
        self._run(f"insert into order_line values {rows}", *(v for r in priced for v in r[:6]))
        return True

    def payment(self, d: int) -> bool:
        w, away = self._w, self._random.randint(1, 100) <= 15
        cw, cd = (self._remote(100), self._random.randint(1, 10)) if away else (w, d)
        c, amount = self._customer(cw, cd), Decimal(self._random.randint(100, 500_000)) / 100
        self._run(
            f"""update customer
                set c_balance = c_balance - {amount}, c_ytd_payment = c_ytd_payment + {amount},
                    c_payment_cnt = c_payment_cnt + 1,
                    c_data = case c_credit when 'BC' then left(? || c_data, 500) else c_data end
                where {CUSTOMER}""",
            *(f"{c} {cd} {cw} {d} {w} {amount} ", cw, cd, c),
        )
        self._run(f"select * exclude (c_data) from customer where {CUSTOMER}", cw, cd, c)
        self._run(f"update district set d_ytd = d_ytd + {amount} where {DISTRICT}", w, d)
        district = self._run(f"select d_name, * from district where {DISTRICT}", w, d)[0][0]
        self._run(f"update warehouse set w_ytd = w_ytd + {amount} where w_id = ?", w)
        warehouse = self._run("select w_name, * from warehouse where w_id = ?", w)[0][0]
        entry = c, cd, cw, d, w, datetime.now(), amount, f"{warehouse}    {district}"
        self._run("insert into history values (?, ?, ?, ?, ?, ?, ?, ?)", *entry)
        return True

    def order_status(self, d: int) -> bool:
        key = self._w, d, self._customer(self._w, d)
        self._run(
            f"select c_first, c_middle, c_last, c_balance from customer where {CUSTOMER}", *key
        )
        latest = """select o_id, o_entry_d, o_carrier_id from orders
                    where o_w_id = ? and o_d_id = ? and o_c_id = ? order by o_id desc limit 1"""
        columns = "ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d"
        for order in self._run(latest, *key):
            self._run(f"select {columns} from order_line where {LINES}", self._w, d, order[0])
        return True

    def delivery(self, carrier: int) -> bool:
        oldest = (
            "select no_w_id, no_d_id, min(no_o_id) from new_order where no_w_id = ? group by all"
        )
        for key in self._run(oldest, self._w):
            self._run(
                "delete from new_order where no_w_id = ? and no_d_id = ? and no_o_id = ?", *key
            )
            self._run(f"update orders set o_carrier_id = ? where {ORDER}", carrier, *key)
            c = self._run(f"select o_c_id from orders where {ORDER}", *key)[0][0]
            self._run(
                f"update order_line set ol_delivery_d = ? where {LINES}", datetime.now(), *key
            )
            total = self._run(f"select sum(ol_amount) from order_line where {LINES}", *key)[0][0]
            changes = f"c_balance = c_balance + {total}, c_delivery_cnt = c_delivery_cnt + 1"
            self._run(f"update customer set {changes} where {CUSTOMER}", *key[:2], c)
        return True

    def stock_level(self, d: int) -> bool:
        o = self._run(f"select d_next_o_id from district where {DISTRICT}", self._w, d)[0][0]
        self._run(f"""
            select count(distinct s_i_id) from order_line, stock
            where ol_w_id = {self._w} and ol_d_id = {d} and ol_o_id >= {o - 20} and ol_o_id < {o}
              and s_w_id = {self._w} and s_i_id = ol_i_id
              and s_quantity < {self._random.randint(10, 20)}""")
        return True

    def _run(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self._connection.execute(sql, parameters).fetchall()

    def _skewed(self, mask: int, low: int, high: int, shift: int) -> int:
        bits = self._random.randint(0, mask) | self._random.randint(low, high)
        return (bits + shift) % (high - low + 1) + low

    def _remote(self, percent: int) -> int:
        if self._warehouses == 1 or self._random.randint(1, 100) > percent:
            return self._w
        return (self._w + self._random.randint(0, self._warehouses - 2)) % self._warehouses + 1

    def _customer(self, w: int, d: int) -> int:
        if self._random.randint(1, 100) <= 40:
            return self._skewed(1023, 1, 3000, 259)
        name = "".join(SYLLABLES[int(digit)] for digit in f"{self._skewed(255, 0, 999, 223):03}")
        named = "c_w_id = ? and c_d_id = ? and c_last = ?"
        namesakes = self._run(
            f"select c_id from customer where {named} order by c_first", w, d, name
        )
        return int(namesakes[(len(namesakes) - 1) // 2][0])


@contextmanager
def running(
    database: duckdb.DuckDBPyConnection, warehouses: int, clients: int, rate: int
) -> Iterator[list[float]]:
    """Transactions run inside the block. Afterwards the list holds their rate."""
    stop, start, turns = Event(), time.perf_counter(), itertools.count()

    def work(connection: duckdb.DuckDBPyConnection, number: int) -> int:
        count = 0
        with closing(connection):
            terminal = Terminal(connection, number % warehouses + 1, warehouses)
            while not stop.wait(start + next(turns) / rate - time.perf_counter() if rate else 0):
                terminal.run_one()
                count += 1
        return count

    # A second writer in a warehouse would only conflict: DuckDB aborts where the others wait.
    writers = min(clients, warehouses)
    reached: list[float] = []
    with ThreadPoolExecutor(writers) as pool:
        counts = [pool.submit(work, database.cursor(), number) for number in range(writers)]
        try:
            yield reached
        finally:
            stop.set()
    reached.append(sum(count.result() for count in counts) / (time.perf_counter() - start))
