-- Opens each of the other scripts: picks a table, three keys and an isolation level.
-- Rows are locked in key order, so any deadlock is the index's doing.
\set table random(1, 100)
\set n CASE WHEN :table = 1 THEN 1500 WHEN :table <= 50 THEN 60 WHEN :table <= 75 THEN 50 ELSE 70 END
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
