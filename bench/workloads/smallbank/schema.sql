-- SmallBank (Alomari, Cahill, Fekete and Röhm, ICDE 2008), with the transfer that later versions add.
-- `paid_in` is not part of it: it sums what came from outside the bank or left it, for the checks.

create table accounts (
  custid integer     not null primary key,
  name   varchar(64) not null
);

create table savings (
  custid  integer       not null primary key,
  bal     numeric(16,2) not null,
  paid_in numeric(16,2) not null
);

create table checking (
  custid  integer       not null primary key,
  bal     numeric(16,2) not null,
  paid_in numeric(16,2) not null
);
