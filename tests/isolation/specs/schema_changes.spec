# DDL that keeps everybody out of a table, against statements that use it.

setup: CREATE TABLE t (id integer PRIMARY KEY, v integer); INSERT INTO t VALUES (1, 10)

case: a query waits, and sees the new table
vary change: ALTER TABLE t ADD w integer DEFAULT 7 | ALTER TABLE t DROP v
  | ALTER TABLE t ALTER v TYPE bigint USING v + 1 | TRUNCATE t; INSERT INTO t VALUES (2, 20)
  | DROP TABLE t | ALTER TABLE t RENAME TO old; CREATE TABLE t AS SELECT 5 AS n
vary end: COMMIT | ROLLBACK
a.change: BEGIN; {change}
a.end: {end}
b.read: SELECT * FROM t
orders: aba

case: a new rule meets a new row
vary rule: ADD CHECK (v > 0) | ALTER v SET NOT NULL | ADD UNIQUE (v)
a.add: BEGIN; ALTER TABLE t {rule}
a.commit: COMMIT
b.insert: BEGIN; INSERT INTO t VALUES (2, NULL), (3, 0), (4, 0)
b.commit: COMMIT

case: a change waits for a reader
vary change: ALTER TABLE t ADD w integer | TRUNCATE t | DROP TABLE t
a.read: BEGIN; SELECT * FROM t
a.again: SELECT * FROM t
a.commit: COMMIT
b.change: {change}
orders: abaa

case: a snapshot older than the change
differs TYPE: PostgreSQL finds a rewritten table empty
vary change: TRUNCATE t; INSERT INTO t VALUES (2, 20) | ALTER TABLE t ALTER v TYPE bigint
session a: BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1
a.read: SELECT * FROM t
b.change: {change}
orders: ba

case: a prepared statement
session b: DEALLOCATE ALL; PREPARE put AS INSERT INTO t (id) VALUES (2)
a.change: BEGIN; ALTER TABLE t ALTER v SET DEFAULT 7
a.commit: COMMIT
b.insert: EXECUTE put
check: SELECT v FROM t WHERE id = 2

case: two changes of one table
a.add: BEGIN; ALTER TABLE t ADD x integer DEFAULT 1
a.commit: COMMIT
b.add: ALTER TABLE t ADD y integer DEFAULT 2
check: SELECT * FROM t
