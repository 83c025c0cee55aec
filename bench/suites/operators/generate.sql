-- At scale 1, `t` has 2 million rows.
create macro total() as (2000000 * {scale})::bigint;
create macro draw(i, salt, n) as (hash(hash(i) // 2 + salt * 1000003) % n::ubigint)::bigint;
create macro word(i, salt) as ['alpha', 'Bravo', 'charlie', 'delta', 'Echo', 'foxtrot', 'golf',
    'hotel', 'India', 'juliett', 'kilo', 'Lima'][1 + draw(i, salt, 12)];

insert into t
select i, draw(i, 1, 100), draw(i, 2, total()),
    case when draw(i, 3, 50) > 0 then draw(i, 4, 2000) - 1000 end, draw(i, 5, 1000000000000),
    (1 + draw(i, 6, 10000000)) * 0.01, draw(i, 7, 1000000000000) * 0.0001,
    (1 + draw(i, 8, 1000000)) * 0.01, draw(i, 9, 4096) / 4, (1 + draw(i, 10, 1000000000)) / 1024,
    draw(i, 11, 3) = 0, date '2015-01-01' + draw(i, 12, 3650)::integer,
    time '00:00' + to_seconds(draw(i, 13, 86400)),
    timestamp '2015-01-01' + to_seconds(draw(i, 14, 315360000)), to_seconds(draw(i, 15, 86400)),
    md5(i::text)::uuid, 'c' || draw(i, 16, 50), word(i, 17) || ' department no. ' || draw(i, 18, 80),
    case when draw(i, 19, 20) > 0 then concat_ws(' ', word(i, 20), word(i, 21), word(i, 22),
        draw(i, 23, 100000000)) end
from range(total()) numbers(i);

insert into u select id // 10, few, many, i8, dec, f8, ts, uid, body from t where id % 10 = 0;
