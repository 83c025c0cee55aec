-- The procedures of bench/ch/procedures in PL/pgSQL, for READ COMMITTED.

create function middle_namesake(w integer, d integer, last_name text) returns integer
language plpgsql stable as $$
declare
  ids integer[] := array(select c_id from customer
                         where c_w_id = w and c_d_id = d and c_last = last_name order by c_first);
begin
  return ids[(cardinality(ids) + 1) / 2];
end $$;

create procedure new_order(w integer, d integer, c integer, numbers integer[], suppliers integer[],
                           items integer[], quantities integer[], entered timestamp,
                           inout order_id integer default null, inout last_name text default null,
                           inout credit text default null, inout brand_lines integer default 0,
                           inout name_bytes integer default 0, inout total numeric default 0)
language plpgsql as $$
declare
  tax numeric; district_tax numeric; discount numeric; found_lines integer;
begin
  select w_tax, c_discount, c_last, c_credit into tax, discount, last_name, credit
    from warehouse, customer where w_id = w and c_w_id = w and c_d_id = d and c_id = c;
  update district set d_next_o_id = d_next_o_id + 1 where d_w_id = w and d_id = d
    returning d_next_o_id - 1, d_tax into order_id, district_tax;
  insert into orders
    values (order_id, d, w, c, entered, null, cardinality(items), (w = all (suppliers))::integer);
  insert into new_order values (order_id, d, w);

  -- One statement for all lines is faster than a loop. It must update an item that is ordered twice
  -- only once, and takes stock in one order, which makes deadlocks rare.
  with lines as (
    select * from unnest(numbers, suppliers, items, quantities) l(number, supply_w, item_id, quantity)
  ), taken as (
    update stock
      set s_quantity = (s_quantity - 10 - amount + 182) % 91 + 10,
          s_ytd = s_ytd + amount,
          s_order_cnt = s_order_cnt + times,
          s_remote_cnt = s_remote_cnt + case when supply_w = w then 0 else times end
      from (select supply_w, item_id, sum(quantity) as amount, count(*) as times
            from lines group by 1, 2 order by 1, 2) wanted
      where s_w_id = supply_w and s_i_id = item_id
      returning supply_w, item_id, s_data,
                case d when 1 then s_dist_01 when 2 then s_dist_02 when 3 then s_dist_03
                       when 4 then s_dist_04 when 5 then s_dist_05 when 6 then s_dist_06
                       when 7 then s_dist_07 when 8 then s_dist_08 when 9 then s_dist_09
                       else s_dist_10 end as dist_info
  ), priced as (
    select *, i_price * quantity as price
    from lines join taken using (supply_w, item_id) join item on i_id = item_id
  ), written as (
    insert into order_line
      select order_id, d, w, number, item_id, supply_w, null, quantity, price, dist_info from priced
  )
  select count(*), count(*) filter (where i_data like '%ORIGINAL%' and s_data like '%ORIGINAL%'),
         sum(octet_length(i_name)), sum(price) * (1 - discount) * (1 + tax + district_tax)
    into found_lines, brand_lines, name_bytes, total from priced;
  if found_lines < cardinality(items) then rollback; end if;
end $$;

create function payment(w integer, d integer, cw integer, cd integer, customer_number integer,
                        last_name text, amount numeric, paid timestamp,
                        out at_warehouse text, out at_district text, out payer text)
language plpgsql as $$
declare
  c integer := coalesce(customer_number, middle_namesake(cw, cd, last_name));
  warehouse_name text; district_name text;
begin
  update customer
    set c_balance = c_balance - amount, c_ytd_payment = c_ytd_payment + amount,
        c_payment_cnt = c_payment_cnt + 1,
        c_data = case c_credit
                   when 'BC' then substr(concat_ws(' ', c, cd, cw, d, w, amount, c_data), 1, 500)
                   else c_data end
    where c_w_id = cw and c_d_id = cd and c_id = c
    returning concat_ws('|', c, c_first, c_middle, c_last, c_street_1, c_street_2, c_city, c_state,
                        c_zip, c_phone, c_since, c_credit, c_credit_lim, c_discount, c_balance)
    into payer;
  -- The most contended rows come last, so that they stay locked for the shortest time.
  update district set d_ytd = d_ytd + amount where d_w_id = w and d_id = d
    returning d_name, concat_ws('|', d_street_1, d_street_2, d_city, d_state, d_zip)
    into district_name, at_district;
  update warehouse set w_ytd = w_ytd + amount where w_id = w
    returning w_name, concat_ws('|', w_street_1, w_street_2, w_city, w_state, w_zip)
    into warehouse_name, at_warehouse;
  insert into history values (c, cd, cw, d, w, paid, amount, warehouse_name || '    ' || district_name);
end $$;

create function order_status(w integer, d integer, customer_number integer, last_name text)
returns table (first varchar, middle char, last varchar, balance numeric, order_id integer,
               entered timestamp, carrier integer, item_id integer, supply_w integer,
               quantity integer, amount numeric, delivered timestamp)
language plpgsql stable as $$
declare
  c integer := coalesce(customer_number, middle_namesake(w, d, last_name));
begin
  select c_first, c_middle, c_last, c_balance into first, middle, last, balance from customer
    where c_w_id = w and c_d_id = d and c_id = c;
  -- Adding 0 keeps the planner from walking the primary key backwards.
  select o_id, o_entry_d, o_carrier_id into order_id, entered, carrier from orders
    where o_w_id = w and o_d_id = d and o_c_id = c order by o_id + 0 desc limit 1;
  return query
    select first, middle, last, balance, order_id, entered, carrier,
           ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d
    from order_line where ol_w_id = w and ol_d_id = d and ol_o_id = order_id;
end $$;

create function delivery(w integer, carrier integer, delivered timestamp, out deliveries integer)
language plpgsql as $$
declare
  order_id integer; c integer; total numeric;
begin
  deliveries := 0;
  for d in 1..10 loop
    select no_o_id into order_id from new_order where no_w_id = w and no_d_id = d
      order by no_o_id limit 1 for update;
    continue when not found;
    delete from new_order where no_w_id = w and no_d_id = d and no_o_id = order_id;
    update orders set o_carrier_id = carrier where o_w_id = w and o_d_id = d and o_id = order_id
      returning o_c_id into c;
    with lines as (
      update order_line set ol_delivery_d = delivered
        where ol_w_id = w and ol_d_id = d and ol_o_id = order_id returning ol_amount)
    select sum(ol_amount) into total from lines;
    update customer set c_balance = c_balance + total, c_delivery_cnt = c_delivery_cnt + 1
      where c_w_id = w and c_d_id = d and c_id = c;
    deliveries := deliveries + 1;
  end loop;
end $$;

create function stock_level(w integer, d integer, threshold integer, out low_stock integer)
language plpgsql stable as $$
declare
  next_order integer := (select d_next_o_id from district where d_w_id = w and d_id = d);
begin
  select count(*) into low_stock from stock
    where s_w_id = w and s_quantity < threshold
      and s_i_id = any (array(select ol_i_id from order_line
                              where ol_w_id = w and ol_d_id = d
                                and ol_o_id >= next_order - 20 and ol_o_id < next_order));
end $$;
