-- Every customer has both accounts.
select count(*)
from accounts a left join savings s using (custid) left join checking c using (custid)
where s.bal is null or c.bal is null;
