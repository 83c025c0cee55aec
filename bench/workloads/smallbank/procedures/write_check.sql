// Takes from a checking account, with a penalty if both accounts together do not cover it.
create procedure write_check(customer integer not null, amount numeric(8,2) not null)
{
  select name as holder from accounts where custid = customer;
  select bal as saved from savings where custid = customer;
  select bal as at_hand from checking where custid = customer;
  var charge = amount + case when saved + at_hand < amount then 1 else 0 end;
  update checking set bal = bal - charge, paid_in = paid_in - charge where custid = customer;
};
