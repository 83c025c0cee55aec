// Pays into a savings account, or takes from it what it has.
create procedure transact_savings(customer integer not null, amount numeric(8,2) not null)
{
  select name as holder from accounts where custid = customer;
  select bal as saved from savings where custid = customer;
  if (saved + amount < 0) rollback;
  update savings set bal = bal + amount, paid_in = paid_in + amount where custid = customer;
};
