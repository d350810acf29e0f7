-- A strategy lasts until a committed change breaks its promise.
\i test/regress/oracle.sql
CREATE VIEW state AS
SELECT active_strategy, on_detour, builds FROM dc_indexes WHERE tbl::text = 't';
CREATE PROCEDURE start(strategy text) LANGUAGE plpgsql AS $$
BEGIN
	TRUNCATE t;
	PERFORM dc_drop_index('t', true);
	INSERT INTO t SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 10) i;
	PERFORM dc_create_index('t', 'p', 'r', strategy => strategy);
END $$;
CREATE TABLE t (id integer PRIMARY KEY, p point, r float8);

CALL start('incremental');
INSERT INTO t VALUES (11, '(24,0)', 1);
SELECT checked('t');
BEGIN;
INSERT INTO t VALUES (12, '(22,0)', 1);
SELECT checked('t');
ROLLBACK;
SELECT checked('t');
TABLE state;

-- Trying out a deletion is a detour, which ends at once the first time.
BEGIN;
DELETE FROM t WHERE id = 5;
SELECT checked('t');
TABLE state;
ROLLBACK;
SELECT checked('t');
TABLE state;

-- The second lasts for 16 more catch-ups.
BEGIN;
DELETE FROM t WHERE id = 6;
SELECT checked('t');
ROLLBACK;
SELECT checked('t');
TABLE state;
DO $$
BEGIN
	FOR i IN 101..116 LOOP
		INSERT INTO t VALUES (i, point(0, 10 * i), 1);
		COMMIT;
		PERFORM dc_component_count('t');
	END LOOP;
END $$;
TABLE state;

-- A committed deletion ends it, even of the latest row, until the next build.
DELETE FROM t WHERE id = 116;
SELECT checked('t'), dc_verify('t');
TABLE state;
SELECT dc_reindex('t');
TABLE state;

CALL start('decremental');
DELETE FROM t WHERE id = 3;
SELECT checked('t');
BEGIN;
DELETE FROM t WHERE id IN (5, 8);
SELECT checked('t');
ROLLBACK;
SELECT checked('t'), dc_verify('t');
SELECT active_strategy, on_detour FROM state;

-- An update that moves a row is an insertion too.
UPDATE t SET r = 3 WHERE id = 2;
SELECT checked('t');
SELECT strategy, active_strategy FROM dc_indexes;
