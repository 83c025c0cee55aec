-- 100,000 customers for each unit of scale, with 10,000 to 50,000 in each account.
insert into accounts
  select n, 'Customer ' || n
  from generate_series(0, 100000 * current_setting('workload.scale')::integer - 1) n;

insert into savings
  select custid, opening, opening
  from (select custid, 10000 + custid::bigint * 7919 % 40001 as opening from accounts) a
  order by custid;

insert into checking
  select custid, opening, opening
  from (select custid, 10000 + custid::bigint * 104729 % 40001 as opening from accounts) a
  order by custid;
