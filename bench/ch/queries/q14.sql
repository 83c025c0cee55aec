-- The share of revenue that comes from promoted items.
select 100.00 * sum(case when i_data like 'PR%' then ol_amount else 0 end) / (1 + sum(ol_amount))
         as promo_revenue
from order_line, item
where ol_i_id = i_id
  and ol_delivery_d >= '2007-01-02 00:00:00'
  and ol_delivery_d < '2020-01-02 00:00:00';
