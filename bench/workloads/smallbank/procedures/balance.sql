// What a customer has in both accounts.
create procedure balance(customer integer not null)
{
  select name as holder from accounts where custid = customer;
  select bal as saved from savings where custid = customer;
  select bal as at_hand from checking where custid = customer;
  return holder as holder, saved + at_hand as total;
};
