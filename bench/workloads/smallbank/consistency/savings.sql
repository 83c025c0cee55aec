-- No savings account is overdrawn.
select count(*) from savings where bal < 0;
