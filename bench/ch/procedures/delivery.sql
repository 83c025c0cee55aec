// TPC-C 2.7: delivers the oldest open order of each district of a warehouse.
create procedure delivery(w integer not null, carrier integer not null,
                          delivered timestamp not null)
{
  var deliveries integer = 0;
  select index as d from sequence(1, 10) {
    select min(no_o_id) as order_id from new_order where no_w_id = w and no_d_id = d
      else { continue; }
    delete from new_order where no_w_id = w and no_d_id = d and no_o_id = order_id;

    update orders set o_carrier_id = carrier where o_w_id = w and o_d_id = d and o_id = order_id
      returning o_c_id as c;
    update order_line set ol_delivery_d = delivered
      where ol_w_id = w and ol_d_id = d and ol_o_id = order_id
      returning sum(ol_amount) as total;
    update customer set c_balance = c_balance + total, c_delivery_cnt = c_delivery_cnt + 1
      where c_w_id = w and c_d_id = d and c_id = c;
    deliveries = deliveries + 1;
  }
  return deliveries as deliveries;
};
