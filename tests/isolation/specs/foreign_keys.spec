# `tag` is in a non-unique index, so an update of it moves a row, as does any update of a frozen one.
setup: CREATE TABLE parent (id integer PRIMARY KEY, v integer, tag integer);
  CREATE INDEX ON parent (tag);
  INSERT INTO parent SELECT n, 0, 0 FROM generate_series(1, 2100) n;
  CREATE TABLE child (id integer PRIMARY KEY, parent integer REFERENCES parent ON DELETE CASCADE);
  CREATE TABLE strict_child (parent integer REFERENCES parent, v integer, tag integer);
  CREATE INDEX ON strict_child (tag);
  INSERT INTO strict_child VALUES (3, 0, 0)

case: lock the parent, see no children, delete it
session a: BEGIN
session b: BEGIN
a.lock: SELECT id FROM parent WHERE id = 1 FOR UPDATE
a.delete: DELETE FROM parent WHERE id = 1 AND NOT EXISTS (SELECT FROM child WHERE parent = 1)
a.commit: COMMIT
b.insert: INSERT INTO child VALUES (1, 1)
b.commit: COMMIT
check: SELECT count(*) FROM child

case: a new child against its parent's writer
vary level: READ COMMITTED | REPEATABLE READ
vary write: SELECT id FROM parent WHERE id = 1 FOR SHARE
  | SELECT id FROM parent WHERE id = 1 FOR NO KEY UPDATE
  | SELECT id FROM parent WHERE id = 1 FOR UPDATE
  | UPDATE parent SET v = 1 WHERE id = 1
  | UPDATE parent SET tag = 1 WHERE id = 1
  | UPDATE parent SET v = 1
  | UPDATE parent SET id = -1 WHERE id = 1
  | DELETE FROM parent WHERE id = 1
  | DELETE FROM parent WHERE id <> 3
session a: BEGIN ISOLATION LEVEL {level}; SELECT FROM parent WHERE id = 3
session b: BEGIN ISOLATION LEVEL {level}; SELECT FROM parent WHERE id = 3
a.write: {write}
a.commit: COMMIT
b.insert: INSERT INTO child VALUES (1, 1)
b.commit: COMMIT
orders: aabb abab baba bbaa
check: SELECT count(*) FROM child

case: crossed updates of parents and insertions of children
vary column: v | tag
session a: BEGIN; UPDATE parent SET {column} = 1 WHERE id = 1
session b: BEGIN; UPDATE parent SET {column} = 1 WHERE id = 2
a.insert: INSERT INTO child VALUES (1, 2)
a.commit: COMMIT
b.insert: INSERT INTO child VALUES (2, 1)
b.commit: COMMIT
check: SELECT count(*) FROM child

case: crossed locks of parents and insertions of children
session a: BEGIN; SELECT FROM parent WHERE id = 1 FOR UPDATE
session b: BEGIN; SELECT FROM parent WHERE id = 2 FOR UPDATE
a.insert: INSERT INTO child VALUES (1, 2)
b.insert: INSERT INTO child VALUES (2, 1)

case: a parent that moves stays shared
vary column: v | tag
session a: BEGIN
a.insert: INSERT INTO strict_child VALUES (1)
a.commit: COMMIT
b.update: UPDATE parent SET {column} = 1 WHERE id = 1
b.delete: DELETE FROM parent WHERE id = 1

case: a child that is rolled back frees its parent
session a: BEGIN; SAVEPOINT s
a.insert: INSERT INTO child VALUES (1, 1)
a.back: ROLLBACK TO s
b.try: SELECT id FROM parent WHERE id = 1 FOR UPDATE SKIP LOCKED

case: an uncommitted parent
session a: BEGIN
a.insert: INSERT INTO parent VALUES (0)
a.commit: COMMIT
b.insert: INSERT INTO child VALUES (1, 0)

case: a parent's deletion against its child's writer
vary write: UPDATE strict_child SET v = 1
  | UPDATE strict_child SET tag = 1
  | UPDATE strict_child SET parent = 2
  | DELETE FROM strict_child
  | SELECT v FROM strict_child FOR SHARE
  | SELECT v FROM strict_child FOR UPDATE
differs parent = 2: A parent's deletion waits for a child whose foreign key is being changed.
session a: BEGIN
a.write: {write}
a.commit: COMMIT
b.delete: DELETE FROM parent WHERE id = 3
