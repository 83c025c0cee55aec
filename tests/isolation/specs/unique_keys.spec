setup: CREATE TABLE t (id integer PRIMARY KEY, k integer UNIQUE, v integer DEFAULT 0);
  INSERT INTO t VALUES (1, 1), (2, 2)

case: taking a key that another is taking
vary first: INSERT INTO t VALUES (3, 9) | UPDATE t SET k = 9 WHERE id = 1
vary second: INSERT INTO t VALUES (4, 9) | UPDATE t SET k = 9 WHERE id = 2
vary end: COMMIT | ROLLBACK
a.take: BEGIN; {first}
a.end: {end}
b.take: {second}
check: SELECT id FROM t WHERE k = 9

case: taking a key that another is giving up
vary first: DELETE FROM t WHERE id = 1 | UPDATE t SET k = 9 WHERE id = 1
vary end: COMMIT | ROLLBACK
a.leave: BEGIN; {first}
a.end: {end}
b.take: INSERT INTO t VALUES (3, 1)
check: SELECT id FROM t WHERE k = 1

case: a key that the snapshot lacks
differs SERIALIZABLE: a duplicate is reported as such, even if the key was looked for
vary level: READ COMMITTED | REPEATABLE READ | SERIALIZABLE
a.look: BEGIN ISOLATION LEVEL {level}; SELECT id FROM t WHERE k = 9
a.take: INSERT INTO t VALUES (3, 9); COMMIT
b.take: BEGIN ISOLATION LEVEL {level}; INSERT INTO t VALUES (4, 9); COMMIT

case: a rollback to a savepoint frees the key
a.take: BEGIN; SAVEPOINT s; INSERT INTO t VALUES (3, 9)
a.undo: ROLLBACK TO s
b.take: INSERT INTO t VALUES (4, 9)

case: upsert
vary level: READ COMMITTED | REPEATABLE READ
vary action: NOTHING | UPDATE SET v = t.v + 1
a.insert: BEGIN; INSERT INTO t VALUES (3, 9)
a.commit: COMMIT
b.upsert: BEGIN ISOLATION LEVEL {level}; INSERT INTO t VALUES (4, 9) ON CONFLICT (k) DO {action}
b.commit: COMMIT
check: SELECT id, v FROM t WHERE k = 9
