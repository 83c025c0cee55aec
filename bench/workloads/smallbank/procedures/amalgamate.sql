// Moves all of one customer's money to another's checking account.
create procedure amalgamate(giver integer not null, taker integer not null)
{
  select name as giver_name from accounts where custid = giver;
  select name as taker_name from accounts where custid = taker;
  select bal as saved from savings where custid = giver;
  select bal as at_hand from checking where custid = giver;
  update savings set bal = bal - saved where custid = giver;
  update checking set bal = bal - at_hand where custid = giver;
  update checking set bal = bal + saved + at_hand where custid = taker;
};
