create table migrations (step integer primary key);
insert into migrations values (1);
create table accounts (name text primary key, password_hash text not null);
create table todos (id bigserial primary key, owner text not null references accounts, title text not null, done boolean not null, due timestamptz, tag text);
create index todos_by_owner on todos (owner, id);
insert into accounts values ('ann', '00ff:12468429e7ed9996994b4448aa1267500a88558ff73aa0319daa6995b6fc169d');
insert into todos (owner, title, done, due, tag) values ('ann', 'Wäter', true, '2027-03-01T09:00:00.123Z', 'home');
