-- Opens each of the other scripts: picks a table, three keys and an isolation level.
-- Rows are locked in key order, and a transaction keeps to one table, so the clients
-- have no deadlocks of their own.
\set table random(1, 400)
\set n CASE WHEN :table = 1 THEN 1500 WHEN :table <= 130 THEN 60 WHEN :table <= 195 THEN 50 \
	WHEN :table <= 260 THEN 70 WHEN :table <= 330 THEN 40 ELSE 45 END
\set a random(1, :n - 2)
\set b random(:a + 1, :n - 1)
\set c random(:b + 1, :n)
\set luck random(1, 100)
\set level random(1, CASE WHEN :standby THEN 3 ELSE 4 END)
-- Where the server discards its caches, only the first client does, and the others leave it time.
\if :discarding
\sleep 300 ms
\if :client_id > 0
SET debug_discard_caches = 0;
\endif
\endif
\if :level <= 2
BEGIN ISOLATION LEVEL READ COMMITTED;
\elif :level = 3
BEGIN ISOLATION LEVEL REPEATABLE READ;
\else
BEGIN ISOLATION LEVEL SERIALIZABLE;
\endif
