-- An order has no carrier exactly if it is open.
select count(*)
from orders left join new_order on no_w_id = o_w_id and no_d_id = o_d_id and no_o_id = o_id
where (o_carrier_id is null) <> (no_o_id is not null);
