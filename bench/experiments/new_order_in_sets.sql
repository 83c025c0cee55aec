// Does what ch/procedures/new_order.sql does, with one statement for all lines in place of its loop.
create procedure new_order(w integer not null, d integer not null, c integer not null,
                           table lines(line_number integer not null,
                                       supply_w integer not null,
                                       item_id integer not null,
                                       quantity integer not null),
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

  // An update changes a row once, so an item that is ordered twice is summed first.
  update stock
    set s_quantity = (s_quantity - 10 - wanted + 182) % 91 + 10,
        s_ytd = s_ytd + wanted,
        s_order_cnt = s_order_cnt + times,
        s_remote_cnt = s_remote_cnt + case when supply_w = w then 0 else times end
    from (select supply_w, item_id, sum(quantity) as wanted, count(*) as times
          from lines group by supply_w, item_id) as demand
    where s_w_id = supply_w and s_i_id = item_id;

  insert into order_line
    select order_id, d, w, line_number, item_id, supply_w, null, quantity, i_price * quantity,
           case d when 1 then s_dist_01 when 2 then s_dist_02 when 3 then s_dist_03
                  when 4 then s_dist_04 when 5 then s_dist_05 when 6 then s_dist_06
                  when 7 then s_dist_07 when 8 then s_dist_08 when 9 then s_dist_09
                  else s_dist_10 end
    from lines, item, stock
    where i_id = item_id and s_w_id = supply_w and s_i_id = item_id
    returning count(*) as written, sum(ol_amount) as total;
  if (written < line_count) rollback;

  select count(*) filter (where i_data like '%ORIGINAL%' and s_data like '%ORIGINAL%') as brand_lines,
         sum(octet_length(i_name)) as name_bytes
    from lines, item, stock
    where i_id = item_id and s_w_id = supply_w and s_i_id = item_id;

  return order_id as order_id, c_last as last_name, c_credit as credit, brand_lines as brand_lines,
         name_bytes as name_bytes, total * (1 - c_discount) * (1 + w_tax + d_tax) as total;
};
