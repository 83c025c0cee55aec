-- A line has no delivery date exactly if its order has no carrier.
select count(*)
from order_line join orders on o_w_id = ol_w_id and o_d_id = ol_d_id and o_id = ol_o_id
where (ol_delivery_d is null) <> (o_carrier_id is null);
