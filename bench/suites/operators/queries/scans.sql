-- name: filter {condition}
-- condition: few = 7 | many < 1000 | i8 = 123456789 | dec between 100 and 2000 | wide > 99000000 | num < 50 | f8 > 900000 | yes | i2 is null | day >= '2024-06-01' | ts < '2015-03-01' | span > interval '23 hours' | uid = 'c4ca4238-a0b9-2382-0dcc-509a6f75849b' | code = 'c7' | label >= 'kilo' | body = 'alpha' | body < 'Echo' | few in (1, 5, 9, 22, 23, 24, 60, 61, 77, 80, 85, 90, 99) | code in ('c1', 'c22', 'c40') | few = 3 or i2 > 990 | many < id | code not in ('c1', 'c2')
select count(*), sum(few) from t where {condition};
-- name: count
select count(*) from t;
-- name: extremes of {column}
-- column: many | i8 | dec | wide | num | f8 | day | ts | span | code | body
select min({column}), max({column}) from t;
