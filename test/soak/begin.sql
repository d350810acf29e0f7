-- Opens each of the other scripts: picks a table, three keys and an isolation level.
-- Rows are locked in key order, so any deadlock is the index's doing.
\set n CASE WHEN random(1, 100) = 1 THEN 1500 ELSE 60 END
\set a random(1, :n - 2)
\set b random(:a + 1, :n - 1)
\set c random(:b + 1, :n)
\set luck random(1, 100)
\set level random(1, 4)
\if :level <= 2
BEGIN ISOLATION LEVEL READ COMMITTED;
\elif :level = 3
BEGIN ISOLATION LEVEL REPEATABLE READ;
\else
BEGIN ISOLATION LEVEL SERIALIZABLE;
\endif
