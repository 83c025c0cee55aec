-- An order has as many lines as it announces.
select count(*)
from orders
  left join (select ol_w_id, ol_d_id, ol_o_id, count(*) as found
             from order_line group by ol_w_id, ol_d_id, ol_o_id) l
    on ol_w_id = o_w_id and ol_d_id = o_d_id and ol_o_id = o_id
where found is null or found <> o_ol_cnt;
