"""TPC-C over the wire: loading a server, and pgbench scripts that draw what `tine ch` draws."""

from pathlib import Path

from comparison.transactions.servers import Server

SYLLABLES = ["BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING"]
WEIGHTS = {"new_order": 45, "payment": 43, "order_status": 4, "delivery": 4, "stock_level": 4}


def load(server: Server, exported: Path) -> None:
    """From the files of `tine ch --export`."""
    server.psql((exported / "schema.sql").read_text())
    server.psql(*(f"\\copy {path.stem} from '{path}' csv" for path in exported.glob("*.csv")))
    if server.name == "Tine":
        server.psql(*(path.read_text() for path in exported.glob("procedures/*.sql")))
    else:
        server.psql(Path(__file__).with_name("postgres.sql").read_text(), "vacuum analyze")
    server.psql("checkpoint")


def check_consistency(server: Server, exported: Path) -> None:
    for condition in sorted(exported.glob("consistency/*.sql")):
        if server.psql(condition.read_text()).strip() != "0":
            raise RuntimeError(f"{server.name} breaks consistency condition {condition.stem}")


def _skewed(mask: int, low: int, high: int, shift: int) -> str:
    return f"((random(0, {mask}) | random({low}, {high})) + {shift}) % {high - low + 1} + {low}"


def _remote(condition: str, warehouses: int) -> str:
    other = f"(:w + random(0, {max(warehouses - 2, 0)})) % {warehouses} + 1"
    return f"case when {condition} then {other} else :w end"


def _by_number_or_name(statement: str) -> list[str]:
    """pgbench has no strings, so the server spells the name."""
    padded = "".join(syllable.ljust(5) for syllable in SYLLABLES)
    name = " || ".join(f"rtrim(substr('{padded}', :at{i}::integer, 5))" for i in range(3))
    return [
        "\\if random(1, 100) <= 40",
        f"\\set c {_skewed(1023, 1, 3000, 259)}",
        statement.format(":c, null"),
        "\\else",
        f"\\set name {_skewed(255, 0, 999, 223)}",
        *(f"\\set at{i} :name / {10 ** (2 - i)} % 10 * 5 + 1" for i in range(3)),
        statement.format(f"null, {name}"),
        "\\endif",
    ]


def _new_order(warehouses: int, table_argument: str) -> list[str]:
    """A prepared statement has a fixed number of parameters, so each size has its own."""
    lines = [f"\\set c {_skewed(1023, 1, 3000, 259)}", "\\set size random(5, 15)"]
    for size in range(5, 16):
        numbers = range(1, size + 1)
        lines.append(f"\\{'if' if size == 5 else 'elif'} :size = {size}")
        for n in numbers:
            item = _skewed(8191, 1, 100_000, 7911)
            if n == size:
                item = f"case when random(1, 100) = 1 then 100001 else {item} end"
            lines.append(f"\\set s{n} {_remote('random(1, 100) = 1', warehouses)}")
            lines += [f"\\set i{n} {item}", f"\\set q{n} random(1, 10)"]
        arrays = ", ".join(
            f"array[{', '.join(element.format(n) for n in numbers)}]"
            for element in ("{}", ":s{}::integer", ":i{}::integer", ":q{}::integer")
        )
        lines.append(
            f"call new_order(:w, :d, :c, {table_argument.format(arrays)}, localtimestamp);"
        )
    return [*lines, "\\endif"]


def workload(server: Server, warehouses: int, folder: Path) -> list[str]:
    """Writes the scripts, and returns pgbench's flags. Each client has one home warehouse."""
    is_tine = server.name == "Tine"
    # PostgreSQL returns rows from functions, and can roll back only in a procedure.
    invoke = "call" if is_tine else "select * from"
    bodies = {
        "new_order": _new_order(warehouses, "unnest({})" if is_tine else "{}"),
        "payment": [
            "\\set away random(1, 100) <= 15",
            f"\\set cw {_remote(':away', warehouses)}",
            "\\set cd case when :away then random(1, 10) else :d end",
            "\\set amount random(100, 500000) / 100.0",
            *_by_number_or_name(
                f"{invoke} payment(:w, :d, :cw, :cd, {{}}, :amount, localtimestamp);"
            ),
        ],
        "order_status": _by_number_or_name(f"{invoke} order_status(:w, :d, {{}});"),
        "delivery": [
            "\\set carrier random(1, 10)",
            f"{invoke} delivery(:w, :carrier, localtimestamp);",
        ],
        "stock_level": ["\\set low random(10, 20)", f"{invoke} stock_level(:w, :d, :low);"],
    }
    home = [f"\\set w :client_id % {warehouses} + 1", "\\set d random(1, 10)"]
    for name, body in bodies.items():
        (folder / f"{name}.pgbench").write_text("\n".join([*home, *body, ""]))
    return [f"--file={folder / name}.pgbench@{weight}" for name, weight in WEIGHTS.items()]
