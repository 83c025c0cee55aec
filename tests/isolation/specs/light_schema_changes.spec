# DDL that lets readers, or readers and writers, go on.

setup: CREATE TABLE p (id integer PRIMARY KEY); INSERT INTO p VALUES (1), (2);
  CREATE TABLE t (id integer PRIMARY KEY, k integer, v integer); INSERT INTO t VALUES (1, 1, 1);
  CREATE INDEX old ON t (v)

case: beside a reader and a writer
setup: ALTER TABLE t ADD CONSTRAINT c CHECK (v > 0) NOT VALID;
  ALTER TABLE t ADD CONSTRAINT f FOREIGN KEY (v) REFERENCES p NOT VALID
vary change: GRANT SELECT ON t TO PUBLIC | REVOKE SELECT ON t FROM PUBLIC
  | COMMENT ON TABLE t IS 'x' | COMMENT ON COLUMN t.v IS 'x' | COMMENT ON INDEX old IS 'x'
  | ALTER INDEX old RENAME TO new | ALTER TABLE t SET (fillfactor = 50)
  | ALTER TABLE t VALIDATE CONSTRAINT c | ALTER TABLE t VALIDATE CONSTRAINT f
  | CREATE INDEX ON t (k) | ALTER TABLE t ADD FOREIGN KEY (k) REFERENCES p
  | CREATE TABLE u (id integer REFERENCES t)
session r: BEGIN; SELECT FROM t, p; SELECT FROM t FOR UPDATE
session w: BEGIN; INSERT INTO t VALUES (2, 2, 2)
a.change: BEGIN; {change}
w.commit: COMMIT
q.read: SELECT count(*) FROM t, p
x.write: INSERT INTO t VALUES (3, 1, 1)
a.commit: COMMIT
orders: awqxa

case: GRANT passes a change that is waiting for a reader
session r: BEGIN; SELECT FROM t
a.alter: ALTER TABLE t ADD w integer
b.grant: GRANT SELECT ON t TO PUBLIC
r.commit: COMMIT
check: SELECT relnatts, has_table_privilege('public', oid, 'SELECT') FROM pg_class
  WHERE oid = 't'::regclass
orders: abr

case: two changes of one table both last
differs GRANT: PostgreSQL fails the second grant
vary second: GRANT INSERT ON t TO PUBLIC | COMMENT ON COLUMN t.v IS 'y' | CREATE INDEX ON t (k)
a.change: BEGIN; GRANT SELECT ON t TO PUBLIC; CREATE INDEX ON t (k); COMMENT ON TABLE t IS 'x'
a.commit: COMMIT
b.change: {second}
check: SELECT has_table_privilege('public', oid, 'SELECT'),
  has_table_privilege('public', oid, 'INSERT'), obj_description(oid), col_description(oid, 3),
  (SELECT count(*) FROM pg_index WHERE indrelid = c.oid) FROM pg_class c WHERE oid = 't'::regclass

case: two builds on one table
differs: the second waits for the first once it has built its index
a.build: BEGIN; CREATE INDEX first ON t (k)
a.commit: COMMIT
b.build: CREATE INDEX second ON t (k)
check: SELECT to_regclass('first'), to_regclass('second')

case: a new foreign key and the deletion of a parent
a.add: BEGIN; ALTER TABLE t ADD FOREIGN KEY (k) REFERENCES p
a.commit: COMMIT
b.delete: BEGIN; DELETE FROM p WHERE id = 1
b.commit: COMMIT

case: a unique index and a duplicate
vary how: INDEX | INDEX CONCURRENTLY
vary write: INSERT INTO t VALUES (2, 1, 1) | UPDATE t SET k = 1 WHERE id = 3
vary end: COMMIT | ROLLBACK
setup: INSERT INTO t VALUES (3, 3, 3)
a.build: CREATE UNIQUE {how} i ON t (k)
b.write: BEGIN; {write}
b.end: {end}
check: SELECT count(*) FROM t WHERE k = 1

case: writers go on during a concurrent build
session w: BEGIN; UPDATE t SET k = 5
a.build: CREATE UNIQUE INDEX CONCURRENTLY i ON t (k)
b.insert: INSERT INTO t VALUES (2, 2, 2)
b.update: UPDATE t SET k = 7 WHERE id = 2
w.commit: COMMIT
b.first: INSERT INTO t VALUES (3, 5, 0)
c.second: INSERT INTO t VALUES (4, 7, 0)
d.free: INSERT INTO t VALUES (5, 1, 0), (6, 2, 0)
orders: abbwbcd

case: a failed concurrent build leaves nothing
differs: PostgreSQL leaves an invalid index
session w: BEGIN; INSERT INTO t VALUES (2, 1, 1)
a.build: CREATE UNIQUE INDEX CONCURRENTLY i ON t (k)
w.commit: COMMIT
b.duplicate: INSERT INTO t VALUES (3, 1, 1)
check: SELECT to_regclass('i')
orders: awb

case: a foreign key's search passes over an unfinished index
setup: ALTER TABLE t ADD FOREIGN KEY (k) REFERENCES p
session w: BEGIN; INSERT INTO t VALUES (2, 2, 2)
a.build: CREATE INDEX CONCURRENTLY ON t (k)
b.delete: DELETE FROM p WHERE id = 1
w.commit: COMMIT
orders: abw

case: an old snapshot and a concurrent build
differs: PostgreSQL's build waits for old snapshots
session r: BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1
a.update: UPDATE t SET k = 5
a.build: CREATE UNIQUE INDEX CONCURRENTLY ON t (k)
r.read: SELECT id FROM t WHERE k = 1
orders: aar

case: a concurrent drop
differs: PostgreSQL's waits for the table's users
setup: CREATE UNIQUE INDEX i ON t (k)
session r: BEGIN; UPDATE t SET v = 2 WHERE k = 1
a.drop: DROP INDEX CONCURRENTLY i
b.duplicate: INSERT INTO t VALUES (2, 1, 1)
r.read: SELECT count(*) FROM t WHERE k = 1
orders: abr
