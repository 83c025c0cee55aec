// Moves money between checking accounts, if the payer has it.
create procedure send_payment(payer integer not null, payee integer not null,
                              amount numeric(8,2) not null)
{
  select name as payer_name from accounts where custid = payer;
  select name as payee_name from accounts where custid = payee;
  select bal as at_hand from checking where custid = payer;
  if (at_hand < amount) rollback;
  update checking set bal = bal - amount where custid = payer;
  update checking set bal = bal + amount where custid = payee;
};
