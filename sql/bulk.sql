-- Large transactions, long logs and statements that ask about every row.
\i test/regress/oracle.sql

-- Too large for the oracle, but a chain with n holes has n + 1 components.
CALL chain('t', 30000);
SELECT dc_component_count('t'), builds('t');

-- A transaction that drags the shared engine far takes a copy instead.
BEGIN;
SET debug_discard_caches = 0;
DELETE FROM t WHERE id % 10 = 5;
RESET debug_discard_caches;
SELECT dc_component_count('t'), dc_component('t', 29999);
INSERT INTO t VALUES (5, '(10,0)', 1);
SELECT dc_component_count('t'), dc_component('t', 14);
SELECT builds, copies FROM dc_indexes;
ROLLBACK;
SELECT dc_component_count('t'), builds('t');

-- Asking in the middle of a statement takes no build.
CREATE FUNCTION look() RETURNS bigint VOLATILE LANGUAGE plpgsql
AS $$ BEGIN RETURN dc_component_count('t'); END $$;
BEGIN;
DELETE FROM t WHERE id IN (10, 20, 30, 40) RETURNING look();
ROLLBACK;

-- One that outgrows its journal builds once for itself, and keeps that up to date.
BEGIN;
DECLARE old CURSOR FOR SELECT dc_component_count('t');
DELETE FROM t WHERE id = 7;
DECLARE newer CURSOR FOR SELECT dc_component_count('t');
SET debug_discard_caches = 0;
UPDATE t SET r = 0.5 WHERE id > 20000;
RESET debug_discard_caches;
SELECT dc_component_count('t'), builds('t');
DELETE FROM t WHERE id = 100;
SELECT dc_component_count('t');
SAVEPOINT s;
DELETE FROM t WHERE id = 200;
SELECT dc_component_count('t');
ROLLBACK TO s;
SELECT dc_component_count('t'), builds('t');
FETCH old;
FETCH newer;
SELECT dc_component_count('t');
COMMIT;
SELECT dc_component_count('t'), dc_verify('t'), log_entries FROM dc_indexes;

-- Rolling the large part back costs the others nothing.
SELECT builds('t') AS builds \gset
BEGIN;
SAVEPOINT s;
SET debug_discard_caches = 0;
DELETE FROM t;
RESET debug_discard_caches;
ROLLBACK TO s;
INSERT INTO t VALUES (7, '(14,0)', 1);
SELECT dc_component_count('t');
COMMIT;
SELECT dc_component_count('t'), builds('t') - :builds;

-- A rollback of only some of what the journal has lost.
BEGIN;
INSERT INTO t VALUES (100, '(200,0)', 1);
SAVEPOINT s;
SET debug_discard_caches = 0;
DELETE FROM t WHERE id > 10;
RESET debug_discard_caches;
SELECT dc_component_count('t');
ROLLBACK TO s;
SELECT dc_component_count('t');
COMMIT;
SELECT dc_component_count('t');

-- Asking about every row, with keys that are dense and with keys that are not.
SET debug_discard_caches = 0;
SELECT count(DISTINCT dc_component('t', id)), sum(dc_component_size('t', id)),
	count(*) FILTER (WHERE dc_connected('t', id, id + 1)), count(dc_component('t', id + 29990))
FROM t;
INSERT INTO t VALUES (-2000000000, '(0,0)', 1);
SELECT count(DISTINCT dc_component('t', id)), min(dc_component('t', id)),
	count(*) FILTER (WHERE dc_connected('t', id, id + 1)), count(dc_component('t', id + 29990))
FROM t;
DROP TABLE t;

-- The log stays bounded with no reader, who then finds that it has a hole.
RESET debug_discard_caches;
CALL chain('t', 50);
CREATE PROCEDURE churn(transactions integer, ask_every integer) LANGUAGE plpgsql AS $$
BEGIN
	SET synchronous_commit = off;
	FOR i IN 1..transactions LOOP
		IF i > rounds(transactions) THEN
			SET LOCAL debug_discard_caches = 0;
		END IF;
		UPDATE t SET p = point(p[0], i % 7 * (id / 10)), r = 1 + i / 1e6;
		COMMIT;
		IF i % ask_every = 0 THEN
			PERFORM checked('t');
		END IF;
	END LOOP;
END $$;
CALL churn(1000, 2000);
SELECT log_entries BETWEEN 100 AND 500 FROM dc_indexes;
SELECT checked('t'), builds('t');

-- A reader that keeps up is never left behind.
CALL churn(500, 50);
SELECT checked('t'), builds('t');

-- Dropping an index drops its entries.
ANALYZE dc_log;
SELECT reltuples > 0 FROM pg_class WHERE oid = 'dc_log'::regclass;
DROP TABLE t;
ANALYZE dc_log;
SELECT reltuples FROM pg_class WHERE oid = 'dc_log'::regclass;
