// Pays into a checking account.
create procedure deposit_checking(customer integer not null, amount numeric(8,2) not null)
{
  select name as holder from accounts where custid = customer;
  update checking set bal = bal + amount, paid_in = paid_in + amount where custid = customer;
};
