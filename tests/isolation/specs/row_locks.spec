# `tag` is in a non-unique index, so an update of it moves a row, as does any update of a frozen one.
# The table is large enough that its chunk sheds updated rows instead of thawing.
setup: CREATE TABLE t (id integer PRIMARY KEY, v integer, tag integer);
  CREATE INDEX ON t (tag);
  INSERT INTO t SELECT n, 0, 0 FROM generate_series(1, 2100) n

case: lock against lock
vary first: KEY SHARE | SHARE | NO KEY UPDATE | UPDATE
vary second: KEY SHARE | SHARE | NO KEY UPDATE | UPDATE
session a: BEGIN
a.lock: SELECT id FROM t WHERE id = 1 FOR {first}
b.skip: SELECT id FROM t WHERE id <= 2 ORDER BY id FOR {second} SKIP LOCKED
b.refuse: SELECT id FROM t WHERE id = 1 FOR {second} NOWAIT
b.wait: SELECT id FROM t WHERE id = 1 FOR {second}
a.commit: COMMIT
orders: abbba

case: lock against write
vary strength: KEY SHARE | SHARE | NO KEY UPDATE | UPDATE
vary write: UPDATE t SET v = 1 WHERE id = 1
  | UPDATE t SET tag = 1 WHERE id = 1
  | UPDATE t SET id = id WHERE id = 1
  | UPDATE t SET id = -1 WHERE id = 1
  | DELETE FROM t WHERE id = 1
  | UPDATE t SET v = 1
  | DELETE FROM t
  | INSERT INTO t VALUES (1) ON CONFLICT DO NOTHING
  | INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET v = 1
  | INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET v = 1 WHERE false
  | INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET id = excluded.id
session a: BEGIN
session b: BEGIN
a.lock: SELECT v, tag FROM t WHERE id = 1 FOR {strength}
a.commit: COMMIT
b.write: {write}
b.commit: COMMIT
orders: abab baba

case: lock of a row that has changed since the snapshot
vary strength: KEY SHARE | SHARE
vary change: v = 1 | tag = 1 | id = -1
session a: BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM t WHERE id = 2
b.update: UPDATE t SET {change} WHERE id = 1
a.lock: SELECT v, tag FROM t WHERE id = 1 FOR {strength}
c.try: SELECT count(*) FROM (SELECT FROM t WHERE id = 1 FOR UPDATE SKIP LOCKED) free
orders: bac

case: write against an insertion of the same key
vary level: READ COMMITTED | REPEATABLE READ
vary change: v = 1 | tag = 1
vary conflict: ON CONFLICT DO NOTHING | ON CONFLICT (id) DO UPDATE SET v = t.v + 10 | RETURNING id
session a: BEGIN
session b: BEGIN ISOLATION LEVEL {level}; SELECT FROM t WHERE id = 2
a.update: UPDATE t SET {change} WHERE id = 1
a.commit: COMMIT
b.insert: INSERT INTO t VALUES (1) {conflict}
orders: aba aab

case: a key share follows its row
vary change: v = v + 1 | tag = tag + 1
session a: BEGIN
session b: BEGIN
a.lock: SELECT id FROM t WHERE id = 1 FOR KEY SHARE
a.commit: COMMIT
b.update: UPDATE t SET {change} WHERE id = 1; UPDATE t SET {change} WHERE id = 1
b.end: COMMIT
c.delete: DELETE FROM t WHERE id = 1
orders: abbca babca bbaca

case: several sharers
vary strength: KEY SHARE | SHARE
session a: BEGIN; SELECT FROM t WHERE id = 1 FOR {strength}
session b: BEGIN; SELECT FROM t WHERE id = 1 FOR {strength}
a.commit: UPDATE t SET v = 1 WHERE id = 2; COMMIT
b.commit: UPDATE t SET v = 1 WHERE id = 3; COMMIT
c.delete: DELETE FROM t WHERE id = 1

case: two upgrades
vary strength: KEY SHARE | SHARE
vary upgrade: NO KEY UPDATE | UPDATE
session a: BEGIN; SELECT FROM t WHERE id = 1 FOR {strength}
session b: BEGIN; SELECT FROM t WHERE id = 1 FOR {strength}
a.upgrade: SELECT id FROM t WHERE id = 1 FOR {upgrade}
a.end: ROLLBACK
b.upgrade: SELECT id FROM t WHERE id = 1 FOR {upgrade}
b.end: ROLLBACK
orders: abab

case: a savepoint gives back the stronger lock
vary weak: KEY SHARE | SHARE
vary strong: SELECT id FROM t WHERE id = 1 FOR UPDATE | DELETE FROM t
session a: BEGIN; SELECT FROM t WHERE id = 1 FOR {weak}; SAVEPOINT s
a.strong: {strong}
b.share: SELECT id FROM t WHERE id = 1 FOR SHARE
a.back: ROLLBACK TO s
b.update: UPDATE t SET v = 1 WHERE id = 1
b.delete: DELETE FROM t WHERE id = 1
a.commit: COMMIT
orders: ababba

case: a row that no longer qualifies stays locked
vary column: v | tag
session a: BEGIN
session b: BEGIN
a.update: UPDATE t SET {column} = 1 WHERE id = 1
b.update: UPDATE t SET v = 2 WHERE id = 1 AND {column} = 0
a.commit: COMMIT
c.try: SELECT id FROM t WHERE id = 1 FOR SHARE NOWAIT
orders: abac

case: the strongest clause counts
session a: BEGIN
a.lock: SELECT id FROM t WHERE id = 1 FOR SHARE
b.both: SELECT id FROM t WHERE id <= 2 FOR KEY SHARE SKIP LOCKED FOR UPDATE OF t
orders: ab

case: validation looks at the columns that were read
vary first: v | tag
vary second: v | tag
differs / v: A dependency in one direction is enough to fail a transaction.
session a: BEGIN ISOLATION LEVEL SERIALIZABLE
a.read: SELECT v FROM t WHERE id = 1
b.first: UPDATE t SET {first} = 1 WHERE id = 1
b.second: UPDATE t SET {second} = 2 WHERE id = 1
a.write: UPDATE t SET v = 1 WHERE id = 2
a.commit: COMMIT
orders: abbaa
