-- A quarter of the customers are drawn from the first 100.
call send_payment(
  floor($1 * case when $2 < 0.25 then 100 else 100000 * current_setting('workload.scale')::integer end),
  floor($3 * case when $4 < 0.25 then 100 else 100000 * current_setting('workload.scale')::integer end),
  1 + 99 * $5);
