// TPC-C 2.4: enters an order. An unknown item undoes it.
create procedure new_order(w integer not null, d integer not null, c integer not null,
                           table lines(line_number integer not null, supply_w integer not null,
                                       item_id integer not null, quantity integer not null),
                           entered timestamp not null)
{
  select w_tax from warehouse where w_id = w;
  select c_discount, c_last, c_credit from customer where c_w_id = w and c_d_id = d and c_id = c;
  update district set d_next_o_id = d_next_o_id + 1 where d_w_id = w and d_id = d
    returning d_next_o_id - 1 as order_id, d_tax;

  select count(*) as line_count, min(case when supply_w = w then 1 else 0 end) as all_local
    from lines;
  insert into orders values (order_id, d, w, c, entered, null, line_count, all_local);
  insert into new_order values (order_id, d, w);

  var total numeric(12,2) = 0;
  var brand_lines integer = 0;
  var name_bytes integer = 0;  // In place of the names, so that reading them cannot be left out.
  select line_number, supply_w, item_id, quantity from lines {
    select i_price * quantity as amount, i_name, i_data from item where i_id = item_id
      else { rollback; }

    update stock
      set s_quantity = s_quantity - quantity + case when s_quantity < quantity + 10 then 91 else 0 end,
          s_ytd = s_ytd + quantity,
          s_order_cnt = s_order_cnt + 1,
          s_remote_cnt = s_remote_cnt + case when supply_w = w then 0 else 1 end
      where s_w_id = supply_w and s_i_id = item_id
      returning s_data,
                case d when 1 then s_dist_01 when 2 then s_dist_02 when 3 then s_dist_03
                       when 4 then s_dist_04 when 5 then s_dist_05 when 6 then s_dist_06
                       when 7 then s_dist_07 when 8 then s_dist_08 when 9 then s_dist_09
                       else s_dist_10 end as dist_info;

    insert into order_line
      values (order_id, d, w, line_number, item_id, supply_w, null, quantity, amount, dist_info);
    if (i_data like '%ORIGINAL%' and s_data like '%ORIGINAL%') brand_lines = brand_lines + 1;
    name_bytes = name_bytes + octet_length(i_name);
    total = total + amount;
  }

  return order_id as order_id, c_last as last_name, c_credit as credit, brand_lines as brand_lines,
         name_bytes as name_bytes, total * (1 - c_discount) * (1 + w_tax + d_tax) as total;
};
