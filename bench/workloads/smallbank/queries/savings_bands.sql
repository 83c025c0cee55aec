-- Savings accounts by size, in steps of 5,000.
select floor(bal / 5000) * 5000 as band, count(*) as accounts, sum(bal) as total
from savings
group by band
order by band;
