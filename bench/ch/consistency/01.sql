-- A warehouse's takings are those of its districts.
select count(*)
from warehouse left join (select d_w_id, sum(d_ytd) as ytd from district group by d_w_id) d
  on d_w_id = w_id
where ytd is null or ytd <> w_ytd;
