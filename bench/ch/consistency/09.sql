-- A district's takings are the payments in its history.
select count(*)
from district
  left join (select h_w_id, h_d_id, sum(h_amount) as paid from history group by h_w_id, h_d_id) h
    on h_w_id = d_w_id and h_d_id = d_id
where paid is null or paid <> d_ytd;
