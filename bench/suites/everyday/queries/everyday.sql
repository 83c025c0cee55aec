-- name: row count and range
select count(*), min(placed), max(placed) from orders;
-- name: one order by its token
select id, amount, status from orders where token = 'e10adc39-49ba-59ab-be56-e057f20f883e';
-- name: revenue by status
select status, count(*), sum(amount), avg(quantity) from orders group by status;
-- name: revenue by month
select date_trunc('month', placed), count(*), sum(amount) from orders group by 1 order by 1;
-- name: revenue by month as text
select to_char(placed, 'YYYY-MM'), sum(amount) from orders group by 1 order by 1;
-- duckdb:
select strftime(placed, '%Y-%m'), sum(amount) from orders group by 1 order by 1;
-- name: events by weekday and hour
select extract(dow from happened), extract(hour from happened), count(*) from events group by 1, 2;
-- name: daily active visitors
select happened::date, count(distinct visitor) from events group by 1 order by 1;
-- name: days to ship
select shipped - placed::date, count(*) from orders where shipped is not null group by 1;
-- name: unit price
select status, avg(amount / quantity) from orders group by status;
-- name: tax share
select count(*) from orders where tax / amount > 0.25;
-- name: bare numeric sums
select status, sum(tax), avg(tax), max(tax) from orders group by status;
-- name: rounded prices
select round(amount * 1.19, -1), count(*) from orders group by 1;
-- name: correlation
select kind, corr(score, millis), regr_slope(score, millis) from events group by kind;
-- name: median and deviation
select kind, percentile_cont(0.5) within group (order by millis), stddev(millis)
from events group by kind;
-- name: latency percentiles
select percentile_cont(0.5) within group (order by score),
    percentile_cont(0.95) within group (order by score),
    percentile_cont(0.99) within group (order by score)
from events;
-- name: deviation for each customer
select count(*), max(spread)
from (select stddev(amount) as spread from orders group by customer) s where spread > 300;
-- name: flags seen
select product % 100, bit_or(flags), bit_and(flags), bit_xor(flags) from orders group by 1;
-- name: note lengths
select length(note), count(*) from orders group by 1;
-- name: notes in any case
select count(*) from orders where note ilike '%fragile%' and note ilike '%LATE%';
-- name: notes by pattern
select count(*) from orders where note ~ '(urgent|refund) .* ref [0-9]{5}$';
-- duckdb:
select count(*) from orders where regexp_matches(note, '(urgent|refund) .* ref [0-9]{5}$');
-- name: hosts
select split_part(url, '/', 3), count(*) from events group by 1;
-- name: browser families
select lower(substring(browser from '^[A-Za-z]+')), count(*), avg(millis) from events group by 1;
-- duckdb:
select lower(regexp_extract(browser, '^[A-Za-z]+')), count(*), avg(millis) from events group by 1;
-- name: top pages
select url, count(*) from events group by url order by 2 desc, 1 limit 20;
-- name: funnel
select count(*) filter (where kind = 'view'), count(*) filter (where kind = 'add to basket'),
    sum(case when kind = 'purchase' then 1 else 0 end), count(distinct visitor)
from events;
-- name: revenue by country and category
select country, category, sum(amount)
from orders join customers c on c.id = customer join products p on p.id = product group by 1, 2;
-- name: rollup
select category, brand, status, sum(amount), avg(quantity)
from orders join products p on p.id = product group by rollup (category, brand, status);
-- name: cohorts
with firsts as (select customer, date_trunc('quarter', min(placed)) as cohort from orders group by 1)
select cohort, extract(year from placed), count(distinct customer)
from orders join firsts using (customer) group by 1, 2;
-- name: year on year
with yearly as (
    select customer, extract(year from placed) as y, sum(amount) as total from orders group by 1, 2)
select count(*) from yearly a join yearly b using (customer) join yearly c using (customer)
where a.y = 2021 and b.y = 2022 and c.y = 2023 and c.total > b.total and b.total > a.total;
-- name: customers without orders
select count(*) from customers c
where not exists (select 1 from orders where customer = c.id and placed >= '2024-07-01');
-- name: leads by email or phone
select count(*) from leads l join customers c on l.email = c.email or l.phone = c.phone;
-- duckdb:
select count(*) from (
    select 1 from leads l join customers c on l.email = c.email
    union all
    select 1 from leads l join customers c on l.phone = c.phone and l.email is distinct from c.email);
-- name: leads that are new
select count(*) from leads l
where not exists (select 1 from customers c where l.email = c.email or l.phone = c.phone);
-- duckdb:
select count(*) from leads l
where not exists (select 1 from customers c where l.email = c.email)
    and not exists (select 1 from customers c where l.phone = c.phone);
-- name: leads in new places
select count(*) from leads where (country, city) not in (select country, city from customers);
-- duckdb:
select count(*) from leads l
where not exists (select 1 from customers c where c.country = l.country and c.city = l.city)
    and (city is not null or country not in (select country from customers));
-- name: latest quote before each order
select sum(q.price)
from orders o, lateral (
    select price from quotes where product = o.product and quoted <= o.placed
    order by quoted desc limit 1) q
where o.product < 200 and o.id % 20 = 0;
-- name: orders during campaigns
select count(*), sum(amount) from orders join campaigns on placed between starts and ends;
-- name: top orders of each customer
select count(*), sum(amount) from (
    select amount, row_number() over (partition by customer order by amount desc) as n from orders) s
where n <= 3;
-- name: best products of each category
select * from (
    select category, product, sum(amount), rank() over (partition by category order by sum(amount) desc) as r
    from orders join products p on p.id = product group by 1, 2) s
where r <= 5;
-- name: moving average
select max(smooth) from (
    select avg(score) over (order by happened rows between 99 preceding and current row) as smooth
    from events) s;
-- name: running total
select max(total) from (
    select sum(amount) over (partition by customer order by id) as total from orders) s;
-- name: running flags
select sum(seen) from (select bit_or(flags) over (order by id) as seen from orders) s;
-- name: sessions
select count(*) filter (where previous is null or happened - previous > interval '30 days') from (
    select happened, lag(happened) over (partition by visitor order by happened) as previous
    from events) s;
-- name: last order of each customer
select sum(amount)
from (select distinct on (customer) amount from orders order by customer, id desc) s;
-- name: largest orders
select id, amount, note from orders order by amount desc, id limit 100;
-- name: statuses of each customer
select max(length(list)) from (
    select string_agg(status, ',' order by id) as list from orders group by customer) s;
