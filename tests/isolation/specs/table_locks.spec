setup: CREATE TABLE t (id integer PRIMARY KEY, v integer); INSERT INTO t VALUES (1, 10)

case: modes
vary held: ACCESS SHARE | ROW SHARE | ROW EXCLUSIVE | SHARE UPDATE EXCLUSIVE | SHARE
  | SHARE ROW EXCLUSIVE | EXCLUSIVE | ACCESS EXCLUSIVE
vary wanted: ACCESS SHARE | ROW SHARE | ROW EXCLUSIVE | SHARE UPDATE EXCLUSIVE | SHARE
  | SHARE ROW EXCLUSIVE | EXCLUSIVE | ACCESS EXCLUSIVE
session a: BEGIN; LOCK t IN {held} MODE
b.lock: BEGIN; LOCK t IN {wanted} MODE NOWAIT

case: what statements take
vary statement: SELECT v FROM t | SELECT v FROM t FOR UPDATE | INSERT INTO t VALUES (2, 20)
  | UPDATE t SET v = 0 | DELETE FROM t | ANALYZE t
session a: BEGIN; {statement}
b.exclusive: BEGIN; LOCK t IN EXCLUSIVE MODE NOWAIT; ROLLBACK
c.share: BEGIN; LOCK t IN SHARE MODE NOWAIT; ROLLBACK
d.maintain: BEGIN; LOCK t IN SHARE UPDATE EXCLUSIVE MODE NOWAIT; ROLLBACK
e.all: BEGIN; LOCK t NOWAIT
orders: bcde

case: a weak lock queues behind a strong one
session a: BEGIN; SELECT FROM t
a.again: UPDATE t SET v = 11
a.commit: COMMIT
b.lock: BEGIN; LOCK t
b.commit: COMMIT
c.read: SELECT v FROM t
orders: bcaab

case: a reader passes a request that it does not conflict with
session a: BEGIN; UPDATE t SET v = 11
a.commit: COMMIT
b.lock: BEGIN; LOCK t IN SHARE MODE
b.commit: COMMIT
c.read: SELECT v FROM t
d.write: INSERT INTO t VALUES (2, 20)
orders: bcdab

case: a place in the queue is no deadlock
setup: CREATE TABLE u (v integer); INSERT INTO u VALUES (0)
session a: BEGIN; SELECT FROM t
session c: BEGIN; UPDATE u SET v = v + 1
a.update: UPDATE u SET v = v + 1; COMMIT
b.lock: BEGIN; LOCK t; COMMIT
c.read: SELECT v FROM t
c.commit: COMMIT
check: SELECT v FROM u

case: two upgrades
session a: BEGIN; LOCK t IN SHARE MODE
session b: BEGIN; LOCK t IN SHARE MODE
a.write: UPDATE t SET v = 11; COMMIT
b.write: UPDATE t SET v = 12; COMMIT
check: SELECT v FROM t

case: a rollback to a savepoint releases later locks
a.lock: BEGIN; LOCK t IN SHARE MODE; SAVEPOINT s; LOCK t
a.undo: ROLLBACK TO s
a.commit: COMMIT
b.read: SELECT v FROM t
b.write: UPDATE t SET v = 11
orders: ababa

case: a view stands for its tables
setup: CREATE VIEW low AS SELECT * FROM t; CREATE VIEW high AS SELECT * FROM low
a.lock: BEGIN; LOCK high
a.commit: COMMIT
b.read: SELECT v FROM t

case: LOCK takes no snapshot
a.write: BEGIN; UPDATE t SET v = 11
a.commit: COMMIT
b.lock: BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK t IN SHARE MODE
b.read: SELECT v FROM t
orders: abab
