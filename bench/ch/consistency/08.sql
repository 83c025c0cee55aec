-- A warehouse's takings are the payments in its history.
select count(*)
from warehouse left join (select h_w_id, sum(h_amount) as paid from history group by h_w_id) h
  on h_w_id = w_id
where paid is null or paid <> w_ytd;
