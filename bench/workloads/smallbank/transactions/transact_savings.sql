-- A quarter of the customers are drawn from the first 100.
call transact_savings(
  floor($1 * case when $2 < 0.25 then 100 else 100000 * current_setting('workload.scale')::integer end),
  200 * $3 - 100);
