-- The ten customers with the most money.
select name, s.bal + c.bal as wealth
from accounts join savings s using (custid) join checking c using (custid)
order by wealth desc, name
limit 10;
