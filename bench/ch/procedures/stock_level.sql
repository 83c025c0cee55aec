// TPC-C 2.8: how many of the items in a district's last 20 orders are short of stock.
create procedure stock_level(w integer not null, d integer not null, threshold integer not null)
{
  select d_next_o_id as next_order from district where d_w_id = w and d_id = d;
  select count(distinct s_i_id) as low_stock
    from order_line, stock
    where ol_w_id = w and ol_d_id = d and ol_o_id >= next_order - 20 and ol_o_id < next_order
      and s_w_id = w and s_i_id = ol_i_id and s_quantity < threshold;
  return low_stock as low_stock;
};
