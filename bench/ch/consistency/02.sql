-- A district's latest order, and its latest open one, precede its next order number.
select count(*)
from district
  left join (select o_w_id, o_d_id, max(o_id) as latest from orders group by o_w_id, o_d_id) o
    on o_w_id = d_w_id and o_d_id = d_id
  left join (select no_w_id, no_d_id, max(no_o_id) as latest_open
             from new_order group by no_w_id, no_d_id) n
    on no_w_id = d_w_id and no_d_id = d_id
where latest is null or latest <> d_next_o_id - 1 or latest_open <> d_next_o_id - 1;
