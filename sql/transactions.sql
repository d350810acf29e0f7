-- Answers follow the statement's snapshot within one transaction.
\i test/regress/oracle.sql
CALL chain('t', 10);

BEGIN;
DELETE FROM t WHERE id = 5;
SELECT checked('t'), dc_connected(1, 10);
ROLLBACK;
SELECT checked('t'), dc_connected(1, 10);

-- Savepoints, with a rollback that leaves as many changes as there were before it.
BEGIN;
DELETE FROM t WHERE id = 2;
SAVEPOINT a;
DELETE FROM t WHERE id = 4;
SAVEPOINT b;
DELETE FROM t WHERE id = 6;
SELECT checked('t');
RELEASE b;
ROLLBACK TO a;
DELETE FROM t WHERE id IN (9, 10);
SELECT checked('t');
ROLLBACK TO a;
SELECT checked('t');
COMMIT;
SELECT checked('t');
INSERT INTO t VALUES (2, '(4,0)', 1);

-- Exception blocks.  The same call site is asked each time round.
DO $$
BEGIN
	FOR i IN 1..4 LOOP
		BEGIN
			DELETE FROM t WHERE id = 2 * i;
			RAISE NOTICE 'without %: %', 2 * i, dc_component_size('t', 10);
			PERFORM 1 / (i % 2);
		EXCEPTION WHEN division_by_zero THEN
			RAISE NOTICE 'undone: %', dc_component_size('t', 10);
		END;
	END LOOP;
END $$;
SELECT checked('t');
INSERT INTO t VALUES (2, '(4,0)', 1), (6, '(12,0)', 1);

-- A procedure that commits as it goes.
DO $$
BEGIN
	FOR i IN 11..13 LOOP
		INSERT INTO t VALUES (i, point(2 * i, 0), 1);
		RAISE NOTICE '%', dc_component_size('t', 1);
		IF i = 12 THEN ROLLBACK; ELSE COMMIT; END IF;
	END LOOP;
END $$;
DELETE FROM t WHERE id > 10;

-- A cursor keeps the answers of the moment when it was opened.
BEGIN;
DELETE FROM t WHERE id = 9;
DECLARE early CURSOR FOR SELECT dc_component_size('t', 1 + 0 * i) FROM generate_series(1, 3) i;
DELETE FROM t WHERE id = 6;
DECLARE late CURSOR WITH HOLD FOR
SELECT dc_component_size('t', 1 + 0 * i) FROM generate_series(1, 3) i;
FETCH early;
FETCH late;
DELETE FROM t WHERE id = 3;
SELECT dc_component_size('t', 1);
FETCH early;
FETCH late;
COMMIT;
FETCH late;
CLOSE late;
INSERT INTO t SELECT i, point(2 * i, 0), 1 FROM unnest('{3,6,9}'::int[]) i;

-- A statement does not see its own changes, whenever it first asks.
BEGIN;
WITH gone AS (DELETE FROM t RETURNING id, CASE WHEN id > 7 THEN dc_component_size('t', id) END)
SELECT * FROM gone WHERE id > 6 ORDER BY id;
SELECT checked('t');
ROLLBACK;
SELECT builds('t');

-- A volatile function does see them.
CREATE FUNCTION look() RETURNS text VOLATILE LANGUAGE plpgsql
AS $$ BEGIN RETURN checked('t'); END $$;
BEGIN;
DELETE FROM t WHERE id IN (2, 4, 6) RETURNING look(), dc_component_count('t');
SELECT checked('t');
ROLLBACK;

-- So do row triggers, whether they fire before ours or after.
CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '%: %', TG_NAME, checked('t');
	RETURN OLD;
END $$;
BEGIN;
CREATE TRIGGER before BEFORE DELETE ON t FOR EACH ROW EXECUTE FUNCTION report();
CREATE TRIGGER "!first" AFTER DELETE ON t FOR EACH ROW EXECUTE FUNCTION report();
CREATE TRIGGER last AFTER DELETE ON t FOR EACH ROW EXECUTE FUNCTION report();
CREATE TRIGGER statement AFTER DELETE ON t EXECUTE FUNCTION report();
DELETE FROM t WHERE id IN (3, 7);
ROLLBACK;

-- None of that has cost a build.
SELECT builds('t');

-- The condition of a trigger that precedes ours sees the row gone too, by a scan.
CREATE FUNCTION peek(name text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '%: row 3 is in component %', name, dc_component('t', 3);
	RETURN false;
END $$;
BEGIN;
CREATE TRIGGER "!early" AFTER DELETE ON t FOR EACH ROW WHEN (peek('early')) EXECUTE FUNCTION report();
CREATE TRIGGER late AFTER DELETE ON t FOR EACH ROW WHEN (peek('late')) EXECUTE FUNCTION report();
DELETE FROM t WHERE id = 3;
SELECT builds('t');

-- COPY inserts its rows together, before any condition is evaluated.
CREATE FUNCTION agrees() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '%', checked('t');
	RETURN false;
END $$;
CREATE TRIGGER copied AFTER INSERT ON t FOR EACH ROW WHEN (agrees()) EXECUTE FUNCTION report();
COPY t FROM stdin;
3	(6,0)	1
30	(60,0)	1
\.
ROLLBACK;

-- Nobody can tell the index of a change by hand.
SELECT dc_changed('t', tableoid, ctid, NULL) FROM t;
SELECT dc_changed('t', a.tableoid, a.ctid, b.ctid) FROM t a JOIN t b USING (id);

-- A trigger that changes the row again, so that the later command is captured first.
CREATE FUNCTION shrink() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN UPDATE t SET r = 1 WHERE id = NEW.id; RETURN NULL; END $$;
CREATE TRIGGER "!shrink" AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION shrink();
BEGIN;
INSERT INTO t VALUES (20, '(10,50)', 100);
SELECT checked('t');
COMMIT;
SELECT checked('t');
DROP TRIGGER "!shrink" ON t;
DELETE FROM t WHERE id = 20;

-- A constraint that the network stays whole.  Checking it builds nothing.
SELECT builds('t') AS builds \gset
CREATE FUNCTION stay_whole() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	IF NOT dc_connected('t', 1, 10) THEN
		RAISE 'network split';
	END IF;
	RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER "!whole" AFTER UPDATE OR DELETE ON t
DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION stay_whole();
DELETE FROM t WHERE id IN (5, 6);
BEGIN;
DELETE FROM t WHERE id IN (5, 6);
INSERT INTO t VALUES (56, '(11,0)', 2);
COMMIT;
DROP TRIGGER "!whole" ON t;
CREATE TRIGGER whole AFTER DELETE ON t FOR EACH ROW EXECUTE FUNCTION stay_whole();
DELETE FROM t WHERE id = 56;
DROP TRIGGER whole ON t;
SELECT checked('t'), builds('t') - :builds;

-- Changes that a foreign key makes.
CREATE TABLE owner (id integer PRIMARY KEY);
INSERT INTO owner SELECT id FROM t;
ALTER TABLE t ADD FOREIGN KEY (id) REFERENCES owner ON DELETE CASCADE ON UPDATE CASCADE;
BEGIN;
DELETE FROM owner WHERE id = 56;
UPDATE owner SET id = 0 WHERE id = 10;
SELECT checked('t'), dc_component(9);
COMMIT;
DROP TABLE t, owner;

-- An index made in the transaction that fills its table is built once.
BEGIN;
CALL chain('t', 5);
DELETE FROM t WHERE id = 3;
SELECT checked('t');
COMMIT;
SELECT checked('t'), builds('t');

-- Parallel plans see the transaction's changes, even through a mislabelled function.
CREATE FUNCTION mislabelled(integer) RETURNS bigint STABLE PARALLEL SAFE LANGUAGE plpgsql
AS $$ BEGIN RETURN dc_component('t', $1); END $$;
BEGIN;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL parallel_leader_participation = off;
SET LOCAL enable_indexonlyscan = off;
SELECT sum(dc_component('t', id)), (SELECT sum(mislabelled(id)) FROM t) FROM t;
SELECT sum(mislabelled(id)) FROM t;
INSERT INTO t VALUES (3, '(6,0)', 1);
EXPLAIN (COSTS OFF) SELECT sum(mislabelled(id)) FROM t;
SELECT sum(mislabelled(id)) FROM t;
SELECT sum(dc_component('t', id)) FROM t;
ROLLBACK;

-- More snapshots than a transaction keeps views of, each asked about every row, while
-- its list of changes outgrows the engine's copy of it.
CALL chain('many', 100);
BEGIN;
CREATE FUNCTION cut_and_check(first int) RETURNS text LANGUAGE sql AS $$
	DELETE FROM many WHERE id BETWEEN first AND first + 4;
	SELECT checked('many');
$$;
SELECT cut_and_check(i) FROM generate_series(10, 70, 10) i;
ROLLBACK;

-- A TRUNCATE earlier in the same function does not make each question of a trigger build.
CALL chain('refilled', 3);
CREATE FUNCTION count_refilled() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	ASSERT dc_component_count('refilled') = (SELECT count(*) FROM refilled);
	RETURN NEW;
END $$;
DO $$
BEGIN
	DELETE FROM refilled WHERE id = 1;
	CREATE TRIGGER ask BEFORE INSERT ON refilled FOR EACH ROW EXECUTE FUNCTION count_refilled();
	TRUNCATE refilled;
	INSERT INTO refilled SELECT i, point(3 * i, 0), 1 FROM generate_series(1, 100) AS i;
END $$;
SELECT builds < 5 FROM dc_indexes WHERE tbl = 'refilled'::regclass;
DROP TABLE refilled;
DROP FUNCTION count_refilled;
