-- name: sum of {column}
-- column: i2 | many | i8 | dec | wide | num | f4::float8 | f8
select sum({column}), avg({column}) from t;
-- name: group by {keys}
-- keys: yes | few | few, yes, code | many | i8 | dec | num | f8 | day | ts | span | uid | code | label | body | few, day
select count(*), max(n) from (select count(*) as n from t group by {keys}) s;
-- name: grouped {call}
-- call: sum(dec) | sum(num) | avg(f8) | min(body) | max(num) | bool_or(yes) | bit_xor(many) | stddev(f8) | stddev(many) | var_pop(dec) | stddev(num) | corr(f8, many) | covar_pop(f8, dec) | regr_r2(f8, many) | count(distinct many) | count(distinct code) | count(distinct body) | sum(distinct i2) | count(*) filter (where yes) | percentile_cont(0.5) within group (order by f8) | percentile_disc(0.9) within group (order by many) | percentile_disc(0.5) within group (order by body) | length(string_agg(code, ',')) | length(string_agg(code, ',' order by id)) | array_length(array_agg(many), 1)
select few, {call} from t group by few;
-- name: whole {call}
-- call: stddev(f8) | corr(f8, many) | bit_or(many) | count(distinct many) | count(distinct few) | count(distinct body) | percentile_cont(0.5) within group (order by f8) | mode() within group (order by few * few % 10 * (few % 2) % 9)
select {call} from t;
-- name: small groups {call}
-- call: avg(dec) | stddev(f8) | stddev(many) | percentile_cont(0.5) within group (order by f8) | count(distinct few)
select max(x) from (select {call} as x from t group by many % 99991) s;
-- name: group by {sets}
-- sets: rollup (few, code, yes) | cube (few, code, yes) | rollup (few, day)
select count(*), sum(total) from (select sum(dec) as total from t group by {sets}) s;
-- name: forty sums
select sum(i2), sum(i2 + 1), sum(i2 + 2), sum(i2 + 3), sum(i2 + 4), sum(i2 * 2), sum(i2 * 3), sum(few),
    sum(few + 1), sum(few + 2), sum(few - 3), sum(few * 2), sum(few * 3), sum(many), sum(many + 1),
    sum(many - 2), sum(many * 2), sum(id), sum(id + 1), sum(id - few), sum(dec), sum(dec + 1),
    sum(dec * 2), sum(dec * few), sum(i8), sum(i8 + 1), sum(i8 - id), sum(f8), sum(f8 + 1), sum(f8 * 2),
    min(few), max(few), min(many), max(many), min(dec), max(dec), avg(few), avg(many), avg(dec), avg(f8)
from t;
-- name: distinct {columns}
-- columns: many | few, code | body
select count(*) from (select distinct {columns} from t) s;
