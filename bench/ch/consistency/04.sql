-- A district has as many order lines as its orders announce.
select count(*)
from (select o_w_id, o_d_id, sum(o_ol_cnt) as announced from orders group by o_w_id, o_d_id) o
  left join (select ol_w_id, ol_d_id, count(*) as found
             from order_line group by ol_w_id, ol_d_id) l
    on ol_w_id = o_w_id and ol_d_id = o_d_id
where found is null or found <> announced;
