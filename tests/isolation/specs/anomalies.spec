# The classic anomalies, at each level.

setup: CREATE TABLE t (id integer PRIMARY KEY, v integer); INSERT INTO t VALUES (1, 10), (2, 20)

case: dirty write
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
session b: BEGIN ISOLATION LEVEL {level}
a.first: UPDATE t SET v = 11 WHERE id = 1
a.second: UPDATE t SET v = 21 WHERE id = 2; COMMIT
b.first: UPDATE t SET v = 12 WHERE id = 1
b.second: UPDATE t SET v = 22 WHERE id = 2; COMMIT
check: SELECT v FROM t ORDER BY id

case: dirty and unrepeatable read
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
vary end: COMMIT | ROLLBACK
session a: BEGIN ISOLATION LEVEL {level}
a.read: SELECT v FROM t WHERE id = 1
a.again: SELECT v FROM t WHERE id = 1
b.write: BEGIN; UPDATE t SET v = 99 WHERE id = 1
b.end: UPDATE t SET v = 11 WHERE id = 1; {end}

case: lost update
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
a.read: SELECT v FROM t WHERE id = 1
a.write: UPDATE t SET v = v + 1 WHERE id = 1; COMMIT
b.write: BEGIN; UPDATE t SET v = v + 5 WHERE id = 1
b.commit: COMMIT
check: SELECT v FROM t WHERE id = 1

case: read skew
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
a.first: SELECT v FROM t WHERE id = 1
a.second: SELECT v FROM t WHERE id = 2
b.move: UPDATE t SET v = v + 15 - 10 * id

case: phantom
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
a.read: SELECT id FROM t WHERE v > 15 ORDER BY id
a.again: SELECT id FROM t WHERE v > 15 ORDER BY id
b.insert: INSERT INTO t VALUES (3, 30)
b.delete: DELETE FROM t WHERE id = 2

case: update of a deleted row
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}; SELECT count(*) FROM t
a.update: UPDATE t SET v = 11 WHERE id = 1; COMMIT
b.delete: BEGIN; DELETE FROM t WHERE id = 1 AND v = 10
b.commit: COMMIT
check: SELECT * FROM t ORDER BY id

case: write by a predicate
differs READ COMMITTED: the statement starts over, and finds the row that has come to match
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
a.delete: DELETE FROM t WHERE v = 20; COMMIT
b.update: BEGIN; UPDATE t SET v = v + 10
b.commit: COMMIT
check: SELECT * FROM t ORDER BY id

case: write skew
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
session b: BEGIN ISOLATION LEVEL {level}
a.write: UPDATE t SET v = (SELECT sum(v) FROM t) WHERE id = 1
a.commit: COMMIT
b.write: UPDATE t SET v = (SELECT sum(v) FROM t) WHERE id = 2
b.commit: COMMIT
check: SELECT v FROM t ORDER BY id

case: write skew by inserts
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}
session b: BEGIN ISOLATION LEVEL {level}
a.write: INSERT INTO t SELECT 3, 30 WHERE NOT EXISTS (SELECT FROM t WHERE v = 30)
a.commit: COMMIT
b.write: INSERT INTO t SELECT 4, 30 WHERE NOT EXISTS (SELECT FROM t WHERE v = 30)
b.commit: COMMIT
check: SELECT id FROM t WHERE v = 30 ORDER BY id

# If c sees b's deposit but not a's charge, which took no account of that deposit, no order fits.
case: read-only anomaly
differs SERIALIZABLE: one dependency is enough to fail a writer
vary level: REPEATABLE READ | SERIALIZABLE
session a: BEGIN ISOLATION LEVEL {level}; SELECT sum(v) FROM t
session b: BEGIN ISOLATION LEVEL {level}
session c: BEGIN ISOLATION LEVEL {level}
a.charge: UPDATE t SET v = 0 WHERE id = 1; COMMIT
b.deposit: UPDATE t SET v = v + 5 WHERE id = 2; COMMIT
c.report: SELECT v FROM t ORDER BY id

case: deadlock
session a: BEGIN; UPDATE t SET v = 11 WHERE id = 1
session b: BEGIN; UPDATE t SET v = 22 WHERE id = 2
a.cross: UPDATE t SET v = 21 WHERE id = 2; COMMIT
b.cross: UPDATE t SET v = 12 WHERE id = 1; COMMIT
check: SELECT v FROM t ORDER BY id
