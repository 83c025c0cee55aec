-- The bank holds exactly what was paid in.
select count(*)
from (select sum(bal - paid_in) as surplus from savings) s,
     (select sum(bal - paid_in) as surplus from checking) c
where s.surplus + c.surplus <> 0;
