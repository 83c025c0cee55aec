// TPC-C 2.5: records a payment at district (w, d) by a customer of district (cw, cd), who is given
// by number or else by last name.
create procedure payment(w integer not null, d integer not null,
                         cw integer not null, cd integer not null,
                         customer_number integer, last_name varchar(16),
                         amount numeric(6,2) not null, paid timestamp not null)
{
  update warehouse set w_ytd = w_ytd + amount where w_id = w
    returning w_name, w_street_1, w_street_2, w_city, w_state, w_zip;
  update district set d_ytd = d_ytd + amount where d_w_id = w and d_id = d
    returning d_name, d_street_1, d_street_2, d_city, d_state, d_zip;

  var c integer = customer_number;
  if (c is null) {
    // The middle one of the namesakes.
    select count(*) as namesakes from customer
      where c_w_id = cw and c_d_id = cd and c_last = last_name;
    var seen integer = 0;
    select c_id as namesake from customer
      where c_w_id = cw and c_d_id = cd and c_last = last_name order by c_first {
      c = namesake;
      seen = seen + 1;
      if (2 * seen >= namesakes) break;
    }
  }

  update customer
    set c_balance = c_balance - amount,
        c_ytd_payment = c_ytd_payment + amount,
        c_payment_cnt = c_payment_cnt + 1
    where c_w_id = cw and c_d_id = cd and c_id = c
    returning c_first as first_name, c_middle as middle, c_last as surname,
              c_street_1 as street_1, c_street_2 as street_2, c_city as city, c_state as state,
              c_zip as zip, c_phone as phone, c_since as since, c_credit as credit,
              c_credit_lim as credit_limit, c_discount as discount, c_balance as balance;
  if (credit = 'BC') {
    update customer set c_data = substr(concat_ws(' ', c, cd, cw, d, w, amount, c_data), 1, 500)
      where c_w_id = cw and c_d_id = cd and c_id = c;
  }

  insert into history values (c, cd, cw, d, w, paid, amount, w_name || '    ' || d_name);

  return w_street_1, w_street_2, w_city, w_state, w_zip,
         d_street_1, d_street_2, d_city, d_state, d_zip,
         c as customer_number, first_name, middle, surname, street_1, street_2, city, state, zip,
         phone, since, credit, credit_limit, discount, balance;
};
