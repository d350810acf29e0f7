-- Tracking clusters: the rule by example, the tables, and what can go wrong with them.
\i test/regress/oracle.sql
CALL chain('t', 9);
CREATE FUNCTION state(prefix text DEFAULT 't') RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		SELECT format('%%s: %%s, size %%s, steps %%s-%%s', cluster, array_agg(key ORDER BY key), size, born, changed)
		FROM %I JOIN %I USING (cluster) GROUP BY cluster, size, born, changed ORDER BY cluster$q$,
		prefix || '_members', prefix || '_clusters');
END $$;
CREATE FUNCTION refresh() RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	before bigint := (SELECT coalesce(max(step), 0) FROM t_events);
BEGIN
	RETURN NEXT dc_refresh('t') || ' events';
	RETURN QUERY SELECT concat_ws(' ', step, event, source, '>', target, 'size', size)
	FROM t_events WHERE step > before ORDER BY source, target;
END $$;

SELECT tracking FROM dc_indexes;
SELECT dc_refresh('t');
SELECT dc_track('t', every => '-1 s');
SELECT dc_track('t', repeat('x', 60));
SELECT dc_track('t', every => NULL);
SELECT dc_track('t');
SELECT state(), tracking FROM dc_indexes;
SELECT attrelid::regclass, string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum)
FROM pg_attribute WHERE attrelid::regclass::text ~ '^t_(members|clusters|events)$' AND attnum > 0
GROUP BY attrelid ORDER BY attrelid;

-- Losing the smallest key renames nothing, and writes one row of the members.
DELETE FROM t WHERE id = 1;
SELECT tracking FROM dc_indexes;
BEGIN;
SELECT refresh();
SELECT count(*) FROM t_members WHERE xmin = pg_current_xact_id()::xid;
COMMIT;
SELECT state();

-- The larger piece keeps the id.  A rolled-back step leaves nothing.
BEGIN;
DELETE FROM t WHERE id = 8;
SELECT refresh();
ROLLBACK;
DELETE FROM t WHERE id = 4;
INSERT INTO t VALUES (20, '(100,0)', 1);
SELECT refresh();
SELECT state();

-- Row 5 goes over to 2 and 3, and row 20 vanishes; then all merge.  No change, no step.
UPDATE t SET p = '(8,0)' WHERE id = 5;
UPDATE t SET r = NULL WHERE id = 20;
SELECT refresh();
INSERT INTO t VALUES (4, '(10,0)', 1);
SELECT refresh();
UPDATE t SET r = r;
SELECT refresh();
SELECT state(), last_step FROM t_tracker WHERE cluster = 0;

-- Users' triggers fire, and see the step whole.  They cannot take another inside it.
CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '% %: %', NEW.event, NEW.target, (SELECT array_agg(key ORDER BY key) FROM t_members WHERE cluster = NEW.target);
	IF NEW.size = 2 THEN
		PERFORM dc_refresh('t');
	END IF;
	RETURN NULL;
END $$;
CREATE TRIGGER report AFTER INSERT ON t_events FOR EACH ROW EXECUTE FUNCTION report();
DELETE FROM t WHERE id = 7;
SELECT refresh();
DELETE FROM t WHERE id = 8;
SELECT refresh();
DROP TRIGGER report ON t_events;

-- Nor can they take a table from under it.
CREATE FUNCTION rotate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN DROP TABLE t_events; RETURN NULL; END $$;
BEGIN;
CREATE TRIGGER rotate AFTER DELETE ON t_members EXECUTE FUNCTION rotate();
DELETE FROM t WHERE id = 3;
SELECT dc_refresh('t');
ROLLBACK;

-- Counters that have fallen behind, as after loading a dump of the data, use nothing twice.
BEGIN;
UPDATE t_tracker SET last_step = 0, last_cluster = 0 WHERE cluster = 0;
DELETE FROM t WHERE id = 5;
SELECT refresh();
ROLLBACK;

-- Without the internal table, the hint's calls keep the ids.
BEGIN;
DROP TABLE t_tracker;
SELECT dc_untrack('t'), dc_track('t', 't', NULL);
SELECT state();
ROLLBACK;

-- Whatever is done to the tables by hand, the next step mends.
DELETE FROM t_members WHERE key = 3;
UPDATE t_clusters SET size = 0;
SELECT tracking FROM dc_indexes;
SELECT refresh();
SELECT state();
TRUNCATE t;
SELECT refresh();
INSERT INTO t SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 3) i;
DELETE FROM t_events;
SELECT refresh();

-- Renames are followed.  Anything else says how to go on.
ALTER TABLE t_members RENAME TO "Mem""bers";
ALTER TABLE t RENAME TO u;
DELETE FROM u WHERE id = 2;
SELECT dc_refresh('u');
ALTER TABLE u RENAME TO t;
ALTER TABLE "Mem""bers" RENAME TO t_members;
ALTER TABLE t_clusters ADD note text;
SELECT dc_refresh('t');
UPDATE t_clusters SET note = 'only a name';
SELECT tracking FROM dc_indexes;
BEGIN;
ALTER TABLE t_clusters ALTER size TYPE integer;
SELECT dc_refresh('t');
ROLLBACK;
DROP TABLE t_events;
SELECT dc_refresh('t');
SELECT dc_untrack('t');
SELECT dc_untrack('t');
SELECT dc_untrack('t', missing_ok => true);

-- Tracking again keeps the ids, writes no events, and uses no id twice.
INSERT INTO t VALUES (9, '(50,0)', 1);
SELECT dc_track('t', every => NULL);
SELECT state(), (SELECT count(*) FROM t_events);
SELECT dc_drop_index('t');
SELECT dc_refresh('t');
SELECT dc_create_index('t', 'p', fixed_radius => 2);
SELECT refresh();

-- No table is overwritten, and names stay text.
CALL chain('other', 2);
CREATE TABLE other_members (key integer PRIMARY KEY, cluster bigint);
SELECT dc_track('other');
SELECT dc_track('other', 't');
SELECT dc_track('other', $$x"; DROP TABLE t; --'%s$$, NULL);
DELETE FROM other WHERE id = 1;
SELECT dc_refresh('other');
SELECT state($$x"; DROP TABLE t; --'%s$$);
DROP TABLE other;
SELECT count(*) FROM pg_trigger WHERE tgrelid::regclass::text LIKE '%DROP%';

-- The tables are the owner's, and a step has the owner's rights and no more.
CREATE ROLE regress_tracker;
CREATE ROLE regress_bystander;
CALL chain('owned', 3);
ALTER TABLE owned OWNER TO regress_tracker;
SELECT dc_track('owned', every => NULL);
SELECT DISTINCT relowner::regrole FROM pg_class WHERE relname LIKE 'owned\_%';
CREATE FUNCTION who() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN RAISE NOTICE 'as %', current_user; RESET ROLE; RETURN NULL; END $$;
CREATE TRIGGER who AFTER INSERT ON owned_events EXECUTE FUNCTION who();
DELETE FROM owned WHERE id = 2;
SELECT dc_refresh('owned');
DROP TRIGGER who ON owned_events;
SET ROLE regress_bystander;
SELECT dc_refresh('owned');
SELECT dc_untrack('owned');
RESET ROLE;
ALTER TABLE owned_events OWNER TO regress_bystander;
SELECT dc_refresh('owned');
DROP OWNED BY regress_tracker, regress_bystander;
DROP ROLE regress_tracker, regress_bystander;

-- A temporary table, and one that gains a partition.
CALL chain('fleeting', 3, 'TEMPORARY');
SELECT dc_track('fleeting');
DELETE FROM fleeting WHERE id = 2;
SELECT dc_refresh('fleeting');
SELECT state('fleeting');
DISCARD TEMPORARY;
CREATE TABLE parted (id integer, p point, r float8) PARTITION BY LIST (id);
CREATE TABLE ends PARTITION OF parted FOR VALUES IN (1, 3);
INSERT INTO parted VALUES (1, '(0,0)', 1), (3, '(4,0)', 1);
SELECT dc_create_index('parted', 'p', 'r', 'id'), dc_track('parted', every => NULL);
CREATE TABLE middle AS SELECT 2 AS id, point(2, 0) AS p, 1::float8 AS r;
ALTER TABLE parted ATTACH PARTITION middle FOR VALUES IN (2);
SELECT dc_refresh('parted'), state('parted');
DROP TABLE ends;
SELECT dc_refresh('parted'), state('parted');
