-- How many checking accounts are overdrawn, and by how much.
select count(*) as accounts, sum(bal) as total from checking where bal < 0;
