-- Revenue of the lines delivered in a period.
select sum(ol_amount) as revenue
from order_line
where ol_delivery_d >= '1999-01-01 00:00:00'
  and ol_delivery_d < '2020-01-01 00:00:00'
  and ol_quantity between 1 and 100000;
