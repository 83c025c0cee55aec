-- Stands in for ClickBench's `hits`: 4 million rows at scale 1, ordered by counter and time as the
-- real ones are. The columns that its queries filter or group by have plausible distributions.
create macro total() as (4000000 * {scale})::bigint;
create macro draw(i, salt, n) as (hash(hash(i) // 2 + salt * 1000003) % n::ubigint)::bigint;
create macro skewed(i, salt, n) as floor(pow(n, draw(i, salt, 1000000) / 1000000))::bigint - 1;
create macro wide(n) as (hash(n) // 2)::bigint;
create macro rare(i, salt, one_in, value) as case when draw(i, salt, one_in) = 0 then value end;
create macro word(n) as ['погода', 'news', 'купить', 'video', 'Google', 'авто', 'music', 'free',
    'online', 'фильм', 'hotel', 'recipe', 'работа', 'maps', 'games', 'дом'][1 + n % 16];
create macro phrase(n) as word(n) || ' ' || word(n // 16) || ' ' || word(n // 256) || ' ' || n;
create macro address(n) as 'http://' || case when n % 3 = 0 then 'www.' else '' end ||
    case when n % 997 = 5 then 'google' else 'site' || skewed(n, 1, 5000) end || '.example/' ||
    ['catalog', 'search', 'forum/topic', 'news/2013/07'][1 + n % 4] || '/' ||
    left(md5(n::text), 8 + n % 24) || '?id=' || n;

insert into hits
select wide(i), flag, phrase(page // 3), 1, moment, moment::date, counter, ip, skewed(visitor, 2, 9000),
    wide(visitor + 1), 0, small, small, address(page),
    case when draw(i, 3, 5) > 0 then address(referrer) else '' end, (draw(i, 4, 15) = 0)::integer,
    small, small, small, small, 800 + 16 * skewed(visitor, 5, 80), 600 + 8 * skewed(visitor, 5, 80),
    24, small, small, '700', 0, 0, small, 'D', 1, 1, flag, skewed(visitor, 6, 40),
    coalesce(rare(visitor, 7, 18, 'model ' || skewed(visitor, 8, 160)), ''), '', skewed(visitor, 9, 100000),
    draw(i, 10, 10) - 1, coalesce(rare(i, 11, 7, 1 + skewed(i, 12, 90)), 0),
    coalesce(rare(i, 11, 7, phrase(skewed(i, 13, 30000000))), ''),
    coalesce(rare(i, 14, 150, 1 + skewed(i, 15, 18)), 0), flag, 700 + skewed(visitor, 16, 1200),
    400 + skewed(visitor, 17, 700), 135, moment, 0, 0, 0, 0, 'utf-8', 1601,
    (draw(i, 18, 12) = 0)::integer, (draw(i, 19, 200) = 0)::integer, flag, wide(visitor + 2), '',
    draw(i, 20, 1000000000), 0, 0, 0, (draw(i, 21, 10) = 0)::integer, 0, '5', moment, small, flag,
    small, small, 0, ip, -1, -1, small, 'ru', 'RU', '', '', 0, 0, small, small, skewed(i, 22, 3000),
    skewed(i, 23, 3000), small, 0, '', 0, '', 'NH', 0, '', '', '', '', '', '', '', '', '', '', 0,
    wide(referrer), wide(page), 0
from (
    select i, skewed(i // 2000, 30, 3000) + 55 as counter,
        timestamp '2013-07-01' + to_seconds(draw(i // 6, 31, 2678000) + i % 6 * 40) as moment,
        draw(i // 6, 32, total()) as visitor, (hash(visitor) % 4294967296)::bigint - 2147483648 as ip,
        skewed(i, 33, 100000000) as page, skewed(i, 34, 100000000) as referrer,
        draw(i, 35, 2) as flag, skewed(i, 36, 50) as small
    from range(total()) numbers(i))
order by counter, moment::date, visitor, moment;
