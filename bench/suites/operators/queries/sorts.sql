-- name: sort by {keys}
-- keys: many | i8 | dec | num | f8 | ts | uid | code, many | label, many | body
select {keys} from t order by {keys} offset (select count(*) - 3 from t);
-- name: top 100 by {keys}
-- keys: many | f8 desc | few, i8 | body
select id, label from t order by {keys}, id limit 100;
-- name: window {call}
-- call: row_number() | rank() | ntile(10) | lag(dec) | first_value(dec) | sum(dec) | avg(f8) | max(many) | stddev(f8) | bit_or(many) | covar_pop(f8, many)
select max(x), count(x) from (select {call} over (partition by few order by id) as x from t) s;
-- name: moving {call}
-- call: sum(dec) | avg(f8) | min(many) | stddev(f8) | count(i2)
select max(x) from (
    select {call} over (order by id rows between 50 preceding and 50 following) as x from t) s;
-- name: moving range
select max(x) from (
    select sum(dec) over (partition by few order by ts range interval '7 days' preceding) as x from t) s;
-- name: share of {partition}
-- partition: partition by few | partition by many | partition by label | rows between unbounded preceding and unbounded following
select max(x) from (select f8 / sum(f8) over ({partition}) as x from t) s;
-- name: top three of each {key}
-- key: few | many % 99991
select count(*), sum(i8) from (
    select i8, row_number() over (partition by {key} order by i8) as n from t) s where n <= 3;
-- name: distinct on
select sum(i8) from (select distinct on (day) i8 from t order by day, i8) s;
