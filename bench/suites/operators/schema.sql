-- `t` has a column of each type; `few` and `many` mean 100 values and about as many as rows.
create table t (
    id integer not null, few integer not null, many integer not null, i2 smallint, i8 bigint,
    dec numeric(12, 2), wide numeric(30, 4), num numeric, f4 real, f8 double precision,
    yes boolean, day date, clock time, ts timestamp, span interval, uid uuid,
    code text, label text, body text
);
-- A tenth as many rows, for joins.
create table u (
    id integer not null, few integer not null, many integer, i8 bigint, dec numeric(12, 2),
    f8 double precision, ts timestamp, uid uuid, body text
);
