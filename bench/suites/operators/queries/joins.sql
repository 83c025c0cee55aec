-- name: join on {column}
-- column: id | many | i8 | dec | f8 | ts | uid | body
select count(*), sum(u.few) from t join u using ({column});
-- name: {kind} join
-- kind: left | right | full
select count(*), count(t.id), count(u.id) from t {kind} join u on t.many = u.id;
-- name: large join
select count(*), sum(a.dec + b.dec) from t a join t b on a.i8 = b.i8;
-- name: subquery {test}
-- test: many in (select many from u) | many not in (select many from u) | exists (select 1 from u where u.id = t.many and u.few <> t.few) | dec > (select avg(dec) from u where u.few = t.few) | dec > all (select dec from u where few = 3) | f8 < any (select f8 - 900000 from u)
select count(*) from t where {test};
-- name: exists with an inequality
select count(*) from t
where exists (select 1 from u where u.few = t.few and u.ts > t.ts + interval '3600 days');
-- duckdb:
select count(*) from t join (select few, max(ts) as latest from u group by few) using (few)
where latest > ts + interval '3600 days';
-- name: not in, two columns
select count(*) from t where (many, i2) not in (select many, few from u);
-- duckdb:
select count(*) from t
where not exists (select 1 from u where u.many = t.many and (u.few = t.i2 or t.i2 is null));
-- name: {kind} join with or
-- kind: inner | left
select count(t.id), sum(t.few) from u {kind} join t on t.many = u.id or t.i8 = u.i8;
-- duckdb:
select count(*), sum(few) from (
    select t.few from u join t on t.many = u.id
    union all select t.few from u join t on t.i8 = u.i8 and t.many <> u.id) s;
-- name: not exists with or
select count(*) from t where not exists (select 1 from u where t.many = u.id or t.i8 = u.i8);
-- duckdb:
select count(*) from t where not exists (select 1 from u where t.many = u.id)
    and not exists (select 1 from u where t.i8 = u.i8);
-- name: band join
select count(*), sum(u.few) from t join u on t.many between u.many - 3 and u.many + 3;
-- name: band join with a key
select count(*) from t join u on t.few = u.few and t.many >= u.many and t.many < u.many + 200;
-- duckdb:
select count(*) from t join u on t.few * 10000000000 + t.many >= u.few * 10000000000 + u.many
    and t.few * 10000000000 + t.many < u.few * 10000000000 + u.many + 200;
-- name: overlap join
select count(*) from u a join u b on a.many < b.many + 20 and b.many < a.many + 20;
-- name: inequality join
select count(*) from u a join u b on a.id + 5 * (select max(id) from u) < b.many and a.id < 20;
-- name: latest row before
select sum(x.dec) from u a, lateral (
    select dec from u b where b.few = a.few and b.id < a.id order by b.id desc limit 1) x;
-- duckdb:
select sum(b.dec) from u a asof join u b on b.few = a.few and b.id < a.id;
-- name: latest value before
select sum((select max(b.id) from u b where b.few = a.few and b.id < a.id)) from u a;
-- duckdb:
select sum(b.id) from u a asof join u b on b.few = a.few and b.id < a.id;
-- name: lateral top three
select sum(x.dec) from generate_series(0, 99) g(n), lateral (
    select dec from t where few = n order by dec desc limit 3) x;
-- name: set {operation}
-- operation: union | union all | intersect | except | except all
select count(*) from (select many from t {operation} select id from u) s;
-- name: shared cte
with totals as (select many % 199999 as k, few % 2 as half, sum(dec) as total from t group by 1, 2)
select count(*) from totals a join totals b using (k) where a.half = 0 and b.half = 1 and a.total > b.total;
-- name: recursion
with recursive below(id) as (
    select 1 union all select u.id from below, (values (0), (1)) v(n), u where u.id = below.id * 2 + n)
select count(*) from below;
