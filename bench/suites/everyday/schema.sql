-- A shop: its customers and products, their orders, a click stream and a few prices over time.
create table customers (
    id integer primary key, name text not null, email text not null, phone text,
    country text not null, city text not null, segment text not null, joined date not null
);
create table products (
    id integer primary key, title text not null, category text not null, brand text not null,
    price numeric(10, 2) not null
);
create table orders (
    id bigint not null, token uuid not null, customer integer not null, product integer not null,
    placed timestamp not null, shipped date, status text not null, quantity integer not null,
    amount numeric(12, 2) not null, tax numeric not null, weight double precision,
    flags integer not null, note text
);
create table events (
    happened timestamp not null, visitor integer not null, kind text not null, url text not null,
    browser text not null, millis integer not null, score double precision not null
);
create table leads (id integer not null, email text, phone text, country text, city text);
create table quotes (product integer not null, quoted timestamp not null, price numeric(10, 2) not null);
create table campaigns (id integer not null, starts timestamp not null, ends timestamp not null);
