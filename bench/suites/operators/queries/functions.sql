-- name: number {value}
-- value: many + few * 3 | many % 7 | i8 % (few + 1) | many & 255 | abs(i2) | dec * 1.1 + 3 | dec * dec | dec / 7 | dec / (few + 1) | wide * 2 | wide / dec | num + num | num * 1.5 | num / 3 | num - dec | round(dec) | round(dec / 3, 2) | round(num, 1) | ceil(dec) | dec % 10 | f8 * 1.5 + 2 | floor(f8) | round(f8 + 0.0001) | sqrt(f8) | ln(f8) | exp(f4 / 256) | power(f8, 0.3) | sin(f8) | sqrt(dec) | ln(dec) | power(dec, 2) | greatest(many, id) | coalesce(i2, 0) | nullif(few, 3) | case when yes then dec else 0 end | sign(i2)
select sum({value}) from t;
-- name: cast {value}
-- value: dec::float8 | num::float8 | f8::numeric(14, 3) | f8::bigint | dec::integer | num::numeric(12, 1) | many::text | dec::text | day::text | ts::text | uid::text | many::text::integer | day::text::date | ts::date | ts::time
select max({value}) from t;
-- name: time {value}
-- value: extract(year from day) | extract(month from day) | extract(quarter from ts) | extract(week from ts) | extract(dow from ts) | extract(doy from day) | extract(hour from ts) | extract(minute from clock) | extract(epoch from ts) | extract(epoch from span) | date_part('day', ts) | date_trunc('year', ts) | date_trunc('month', ts) | date_trunc('week', ts) | date_trunc('hour', ts) | date_trunc('month', day)::date | day + 30 | day - date '2020-01-01' | ts + interval '1 month' | ts + span | ts - timestamp '2020-01-01' | span * 2 | extract(year from age(ts, timestamp '1990-05-17')) | make_date(2000 + few, 1 + few % 12, 1) | ts at time zone 'UTC' at time zone 'Europe/Berlin'
select max({value}) from t;
-- name: time to_char of a timestamp
select max(to_char(ts, 'YYYY-MM-DD HH24:MI')) from t;
-- duckdb:
select max(strftime(ts, '%Y-%m-%d %H:%M')) from t;
-- name: time to_char of a date
select max(to_char(day, 'Mon YYYY')) from t;
-- duckdb:
select max(strftime(day, '%b %Y')) from t;
-- name: time to_date
select max(to_date(day::text, 'YYYY-MM-DD')) from t;
-- duckdb:
select max(strptime(day::text, '%Y-%m-%d')::date) from t;
-- name: time date_bin
select max(date_bin('15 minutes', ts, timestamp '2000-01-01')) from t;
-- duckdb:
select max(time_bucket('15 minutes', ts, timestamp '2000-01-01')) from t;
-- name: text {value} of {s}
-- value: length({s}) | lower({s}) | upper({s}) | substring({s}, 3, 9) | left({s}, 7) | right({s}, 5) | trim({s}) | {s} || code | concat({s}, '-', few) | replace({s}, 'a', 'xy') | split_part({s}, ' ', 2) | strpos({s}, 'ta') | lpad({s}, 40, '.') | reverse({s}) | translate({s}, 'abc', 'xyz') | md5({s}) | regexp_replace({s}, '[0-9]+', '#')
-- s: label | body
select max({value}) from t;
-- name: match {s} {test}
-- s: label | body
-- test: like 'alpha%' | like '%77' | like '%golf%' | like '%o_f%1%' | ilike '%ECHO%' | ilike 'bravo%' | like code || '%'
select count(*) from t where {s} {test};
-- name: match {s} ~ {pattern}
-- s: label | body
-- pattern: 'kilo' | '^(alpha|delta) .*[0-9]5$' | '[0-9]{2}7'
select count(*) from t where {s} ~ {pattern};
-- duckdb:
select count(*) from t where regexp_matches({s}, {pattern});
-- name: array split
select sum(array_length(string_to_array(body, ' '), 1)) from t;
-- name: array unnest
select count(*), max(part) from (select unnest(string_to_array(body, ' ')) as part from u) s;
-- name: array any
select count(*) from t where few = any(array[1, 5, 9, 22]);
