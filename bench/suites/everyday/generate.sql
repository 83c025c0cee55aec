-- At scale 1: 3 million orders and 5 million events.
create macro scaled(n) as (n * {scale})::bigint;
create macro draw(i, salt, n) as (hash(hash(i) // 2 + salt * 1000003) % n::ubigint)::bigint;
-- Favours the low numbers.
create macro skewed(i, salt, n) as draw(i, salt, 1 + draw(i, salt + 100, n));
create macro pick(i, salt, choices) as choices[1 + skewed(i, salt, len(choices))];
create macro word(i, salt) as pick(i, salt, ['quick', 'parcel', 'Gift', 'blue', 'urgent', 'door',
    'Fragile', 'call', 'before', 'noon', 'café', 'refund', 'Late', 'box', 'neighbour', 'thanks']);
create macro email(n) as 'user' || n || '@' || pick(n, 1, ['mail', 'post', 'inbox', 'web']) || '.example';
create macro phone(n) as '+1-555-' || lpad((n * 7919 % 10000000)::text, 7, '0');
create macro country(n) as 'Country ' || skewed(n, 2, 40);
create macro city(n) as 'City ' || skewed(n, 3, 3000);
create macro moment(i, n) as timestamp '2021-01-01' + to_seconds(i * 126230400 // n);

insert into customers
select i, 'Customer ' || left(md5(i::text), 4 + draw(i, 1, 12)), email(i),
    case when draw(i, 4, 10) > 0 then phone(i) end, country(i), city(i),
    pick(i, 5, ['retail', 'business', 'government', 'education']),
    date '2018-01-01' + draw(i, 6, 2400)::integer
from range(scaled(200000)) numbers(i);

insert into products
select i, word(i, 1) || ' ' || word(i, 2) || ' ' || i, 'Category ' || skewed(i, 3, 30),
    'Brand ' || skewed(i, 4, 500), (100 + draw(i, 5, 50000)) * 0.01
from range(scaled(20000)) numbers(i);

insert into orders
select i, md5(i::text)::uuid, skewed(i, 1, scaled(200000)), skewed(i, 2, scaled(20000)),
    moment(i, scaled(3000000)),
    case when draw(i, 3, 20) > 0 then moment(i, scaled(3000000))::date + draw(i, 4, 14)::integer end,
    pick(i, 5, ['delivered', 'shipped', 'paid', 'returned by the customer', 'cancelled']),
    1 + skewed(i, 6, 20), (100 + skewed(i, 7, 200000)) * 0.01, draw(i, 8, 20000) * 0.01,
    case when draw(i, 9, 25) > 0 then draw(i, 10, 1000000) / 997 end, 1 << draw(i, 11, 24),
    case when draw(i, 12, 3) > 0 then concat_ws(' ', word(i, 13), word(i, 14), word(i, 15),
        word(i, 16), 'ref', draw(i, 17, 1000000)) end
from range(scaled(3000000)) numbers(i);

insert into events
select moment(i, scaled(5000000)), skewed(i, 1, scaled(200000)),
    pick(i, 2, ['view', 'scroll', 'click', 'search', 'add to basket', 'purchase']),
    'https://' || pick(i, 3, ['www', 'shop', 'help', 'blog']) || '.store.example/' ||
        pick(i, 4, ['Product', 'search', 'Basket', 'account']) || '/' || skewed(i, 5, 50000),
    pick(i, 6, ['Chrome', 'Safari', 'Firefox', 'Edge']) || '/' || (100 + skewed(i, 7, 25)) ||
        pick(i, 8, [' (Windows NT 10.0)', ' (iPhone; Mobile)', ' (X11; Linux x86_64)']),
    skewed(i, 9, 5000), draw(i, 10, 1000000) / 1000 + skewed(i, 9, 5000) / 10
from range(scaled(5000000)) numbers(i);

insert into leads
select i, email(draw(i, 1, scaled(600000))),
    case when draw(i, 2, 8) > 0 then phone(draw(i, 3, scaled(600000))) end, country(i + 7),
    case when draw(i, 4, 1000) > 0 then 'City ' || draw(i, 5, 3500) end
from range(scaled(60000)) numbers(i);

insert into quotes
select draw(i, 1, 200), moment(i, scaled(600000)), (100 + draw(i, 2, 50000)) * 0.01
from range(scaled(600000)) numbers(i);

insert into campaigns
select i, moment(i, scaled(20000)), moment(i, scaled(20000)) + to_minutes(10 + draw(i, 1, 200))
from range(scaled(20000)) numbers(i);
