-- A district's closed orders are the 2,100 that were loaded, and those delivered since.
select count(*)
from (select c_w_id, c_d_id, sum(c_delivery_cnt) as deliveries
      from customer group by c_w_id, c_d_id) c
  left join (select o_w_id, o_d_id, count(*) as entered from orders group by o_w_id, o_d_id) o
    on o_w_id = c_w_id and o_d_id = c_d_id
  left join (select no_w_id, no_d_id, count(*) as still_open
             from new_order group by no_w_id, no_d_id) n
    on no_w_id = c_w_id and no_d_id = c_d_id
where coalesce(entered, 0) - coalesce(still_open, 0) <> 2100 + deliveries;
