// TPC-C 2.6: the lines of the latest order of a customer, who is given by number or else by last
// name.
create procedure order_status(w integer not null, d integer not null,
                              customer_number integer, last_name varchar(16))
{
  var c integer = customer_number;
  if (c is null) {
    // The middle one of the namesakes.
    select count(*) as namesakes from customer
      where c_w_id = w and c_d_id = d and c_last = last_name;
    var seen integer = 0;
    select c_id as namesake from customer
      where c_w_id = w and c_d_id = d and c_last = last_name order by c_first {
      c = namesake;
      seen = seen + 1;
      if (2 * seen >= namesakes) break;
    }
  }
  select c_first, c_middle, c_last, c_balance from customer
    where c_w_id = w and c_d_id = d and c_id = c;

  select o_id, o_entry_d, o_carrier_id from orders
    where o_w_id = w and o_d_id = d and o_c_id = c order by o_id desc limit 1
    else { }  // A customer without orders gets no lines.

  return query
    select c_first, c_middle, c_last, c_balance, o_id, o_entry_d, o_carrier_id,
           ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d
    from order_line where ol_w_id = w and ol_d_id = d and ol_o_id = o_id;
};
