-- Indexes on views.
\i test/regress/oracle.sql
SELECT setseed(0.5);

CREATE TABLE masts (id integer PRIMARY KEY, note text, x float8, y float8, km text, active boolean DEFAULT true);
INSERT INTO masts SELECT i, NULL, 2000 * i, 0, '1' FROM generate_series(1, 9) i;
CREATE VIEW live AS SELECT point(x, y) AS p, km::float8 * 1000 AS r, id FROM masts WHERE active;
CREATE VIEW short AS SELECT id, point(x, y) AS p, km::float8 * 500 AS r FROM masts;
SELECT dc_create_index('live', 'p', 'r'), dc_create_index('short', 'p', 'r'),
	dc_create_index('masts', x => 'x', y => 'y', fixed_radius => 1000);
SELECT checked('live'), checked('short');

-- Rows come and go by the filter, in and out of savepoints, with no build.
BEGIN;
UPDATE masts SET active = false WHERE id = 5;
SAVEPOINT s;
UPDATE masts SET km = '4' WHERE id = 4;
SELECT checked('live'), checked('short');
ROLLBACK TO s;
SELECT checked('live'), checked('short');
COMMIT;
UPDATE masts SET km = NULL WHERE id = 9;
SELECT checked('live');
SELECT tbl, key, sites, left_out, builds, capturing FROM dc_indexes WHERE tbl = 'live'::regclass;
SELECT dc_verify('live'), dc_component('live', 5), (SELECT max(hop) FROM dc_path('live', 1, 4));

-- An index logs only what changes its own rows.
CREATE VIEW logged AS SELECT string_agg(tbl || ' ' || log_entries, ', ' ORDER BY tbl::text) FROM dc_indexes;
TABLE logged;
UPDATE masts SET note = 'a';
UPDATE masts SET km = '1.0' WHERE km = '1';
TABLE logged;
UPDATE masts SET km = '2' WHERE id = 5;
TABLE logged;

-- An expression that fails, fails the write.  A filter that comes first prevents that.
\set SHOW_CONTEXT errors
UPDATE masts SET km = 'far' WHERE id = 1;
\set SHOW_CONTEXT never
UPDATE masts SET km = '-1' WHERE id = 1;
SELECT dc_drop_index('short');
UPDATE masts SET km = 'far' WHERE id = 5;
DROP VIEW short;

-- A replaced view is followed.  If a row then fails, that row can still be mended.
CREATE OR REPLACE VIEW live AS SELECT point(x, y) AS p, km::float8 * 2000 AS r, id FROM masts WHERE active;
SELECT checked('live');
BEGIN;
UPDATE masts SET note = 'b' WHERE id = 2;
DELETE FROM masts WHERE id = 8;
CREATE OR REPLACE VIEW live AS SELECT point(x, y) AS p, km::float8 * 1000 AS r, id FROM masts WHERE note = 'a' AND active;
SELECT checked('live');
ROLLBACK;
SELECT checked('live');
CREATE OR REPLACE VIEW live AS SELECT point(x, y) AS p, km::float8 * 1000 AS r, id FROM masts;
SELECT dc_component_count('live');
UPDATE masts SET km = '1' WHERE id = 5;
SELECT checked('live');
CREATE OR REPLACE VIEW live AS SELECT point(x, y) AS p, random() AS r, id FROM masts;
CREATE OR REPLACE VIEW live AS SELECT DISTINCT ON (id) point(x, y) AS p, 1::float8 AS r, id FROM masts;

-- So is a function that it calls, and a move to another table.
CREATE FUNCTION reach(text) RETURNS float8 IMMUTABLE RETURN $1::float8 * 1000;
CREATE OR REPLACE VIEW live AS SELECT point(x, y) AS p, reach(km) AS r, id FROM masts;
DELETE FROM masts WHERE id = 9;
SELECT checked('live');
CREATE OR REPLACE FUNCTION reach(text) RETURNS float8 IMMUTABLE RETURN $1::float8;
SELECT checked('live');
DELETE FROM masts WHERE id = 8;
SELECT checked('live');

CREATE TABLE parted (id integer PRIMARY KEY, p point, r float8) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (1) TO (100);
CREATE TABLE high (r float8, gone int, p point, id integer NOT NULL);
ALTER TABLE high DROP gone;
INSERT INTO high VALUES (1, '(4,0)', 100);
INSERT INTO low VALUES (1, '(0,0)', 1), (2, '(2,0)', 1);
CREATE OR REPLACE VIEW live AS SELECT p, r + 0 AS r, id FROM parted WHERE id % 7 > 0;
SELECT checked('live'), (SELECT count(*) FROM pg_trigger WHERE tgrelid = 'masts'::regclass);

-- Partitions, with the tracker.
SELECT dc_track('live', every => NULL);
ALTER TABLE parted ATTACH PARTITION high FOR VALUES FROM (100) TO (200);
SELECT checked('live');
UPDATE parted SET id = 105 WHERE id = 2;
SELECT checked('live'), dc_refresh('live');
SELECT step, event, source, target FROM live_events;
DO $$
BEGIN
	FOR round IN 1..rounds(60) LOOP
		INSERT INTO parted SELECT i, point(random() * 20, random() * 10), random() * 2
		FROM generate_series(1, 199) i WHERE random() < 0.05 ON CONFLICT (id) DO UPDATE SET p = excluded.p;
		UPDATE parted SET id = 200 - id WHERE random() < 0.05 AND 200 - id NOT IN (SELECT id FROM parted);
		DELETE FROM parted WHERE random() < 0.05;
		IF round % 20 = 0 THEN
			TRUNCATE high;
		END IF;
		PERFORM checked('live'), dc_refresh('live');
		ASSERT (SELECT count(*) FROM live_clusters) = dc_component_count('live');
		IF round % 3 = 0 THEN ROLLBACK; ELSE COMMIT; END IF;
	END LOOP;
END $$;
ALTER TABLE parted DETACH PARTITION high;
SELECT count(*) FROM pg_trigger WHERE tgrelid = 'high'::regclass;
ALTER TABLE parted ATTACH PARTITION high FOR VALUES FROM (100) TO (200);
SELECT checked('live') IS NOT NULL;
ALTER TABLE parted DETACH PARTITION high CONCURRENTLY;
SELECT count(*) FROM pg_trigger WHERE tgrelid = 'high'::regclass;
ALTER TABLE parted ALTER r TYPE real;
ALTER TABLE parted RENAME r TO radius;
ALTER TABLE parted DISABLE TRIGGER ALL;
SELECT dc_component_count('live');
DELETE FROM parted;
INSERT INTO parted VALUES (1, '(0,0)', 1);
SELECT dc_reindex('live'), checked('live');

-- Nothing is left behind.
DROP VIEW live;
SELECT count(*) FROM pg_trigger WHERE tgrelid::regclass::text ~ '^(parted|low|high|live)';
SELECT count(*) FROM pg_constraint WHERE contype = 't' AND connamespace = 'test'::regnamespace;

-- Any other view is refused.
CREATE FUNCTION refusal(query text, persistence text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	EXECUTE format('CREATE %s VIEW v AS %s', persistence, query);
	PERFORM dc_create_index('v', 'p', fixed_radius => 1);
	RAISE 'accepted';
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN SQLSTATE || ' ' || coalesce(nullif(detail, ''), SQLERRM);
END $$;
CREATE VIEW plain AS TABLE parted;
CREATE MATERIALIZED VIEW stored AS TABLE parted;
SELECT refusal(query) FROM unnest(ARRAY[
	'SELECT id, p FROM parted JOIN masts USING (id)',
	'SELECT id, p FROM parted GROUP BY id',
	'SELECT id, p FROM parted WHERE now() > ''2020-01-01''',
	'SELECT id, p FROM parted WHERE current_user = ''x''',
	'SELECT id, p FROM parted WHERE id IN (SELECT id FROM masts)',
	'SELECT id, p FROM parted LIMIT 5',
	'SELECT id, p FROM low UNION ALL SELECT id, p FROM high',
	'SELECT id, p, rank() OVER () FROM parted',
	'SELECT id, p, generate_series(1, 2) FROM parted',
	'SELECT id, p FROM parted WHERE tableoid > 0',
	'SELECT id, p FROM ONLY parted',
	'SELECT id, p FROM low TABLESAMPLE system (5)',
	'SELECT 1 AS id, point(0, 0) AS p',
	'SELECT id, p FROM plain',
	'SELECT id, p FROM stored',
	'SELECT id + 1 AS id, p FROM parted',
	'SELECT id, p FROM parted ORDER BY radius']) AS query;
SELECT refusal('TABLE parted', 'TEMPORARY');

-- Asking needs what a SELECT through the view needs.
CREATE ROLE regress_keeper;
CREATE ROLE regress_asker;
GRANT SELECT ON parted TO regress_keeper;
ALTER VIEW plain OWNER TO regress_keeper;
SELECT dc_create_index('plain', 'p', 'radius');
GRANT TRIGGER ON parted TO regress_keeper;
SET ROLE regress_keeper;
SELECT dc_create_index('plain', 'p', 'radius');
RESET ROLE;
SELECT dc_create_index('plain', 'p', 'radius');
CREATE FUNCTION ask() RETURNS text LANGUAGE plpgsql SET role = regress_asker AS $$
BEGIN
	RETURN dc_component_count('plain');
EXCEPTION WHEN OTHERS THEN
	RETURN SQLERRM;
END $$;
SELECT ask();
GRANT SELECT (id, p, radius) ON plain TO regress_asker;
SELECT ask();
REVOKE SELECT ON parted FROM regress_keeper;
SELECT ask();
GRANT SELECT (id, p, radius) ON parted TO regress_keeper;
SELECT ask();
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
SELECT ask();
CREATE POLICY keeper ON parted TO regress_keeper USING (true);
SELECT ask();
ALTER VIEW plain SET (security_invoker);
SELECT ask();
GRANT SELECT ON parted TO regress_asker;
SELECT ask();
CREATE POLICY everyone ON parted FOR SELECT USING (true);
SELECT ask();
CREATE POLICY only_even ON parted AS RESTRICTIVE USING (id % 2 = 0);
SELECT ask();

-- A build runs the view's code as its owner, whoever asks.  A writer runs it only while
-- that owner could have made a trigger.
ALTER TABLE parted DISABLE ROW LEVEL SECURITY;
CREATE FUNCTION tell(r float8) RETURNS float8 IMMUTABLE LANGUAGE plpgsql
AS $$ BEGIN RAISE NOTICE 'as the owner: %', current_user = 'regress_keeper'; RETURN r; END $$;
CREATE OR REPLACE VIEW plain AS SELECT id, p, tell(radius) AS radius FROM parted;
SELECT ask();
INSERT INTO parted VALUES (2, '(9,0)', 1);
REVOKE TRIGGER ON parted FROM regress_keeper;
INSERT INTO parted VALUES (3, '(19,0)', 1);
SELECT ask();
GRANT TRIGGER ON parted TO regress_keeper;
SET client_min_messages = warning;
SELECT ask();
REVOKE EXECUTE ON FUNCTION tell FROM PUBLIC;
SELECT ask();
DROP OWNED BY regress_keeper, regress_asker;
DROP FUNCTION ask;
DROP ROLE regress_keeper, regress_asker;

-- Whoever names the table is told of its view.
CREATE TABLE under (id integer PRIMARY KEY, p point);
CREATE VIEW above AS TABLE under;
SELECT dc_create_index('above', 'p', fixed_radius => 1);
SELECT dc_component_count('under');

-- An old row that fails only in an array can be mended, whatever else the update leaves alone.
CREATE TABLE mended (id integer PRIMARY KEY, p point, r float8, a integer[], b integer[]);
CREATE VIEW paired AS SELECT id, p, r / 1000 AS r, ARRAY[a, b] AS g FROM mended;
SELECT dc_create_index('paired', 'p', 'r', group_by => 'g');
ALTER TABLE mended DISABLE TRIGGER ALL;
INSERT INTO mended VALUES (1, '(0,0)', 1000, '{1}', '{1,2}'), (2, '(2,0)', 1000, '{1}', '{1}');
ALTER TABLE mended ENABLE TRIGGER ALL;
UPDATE mended SET b = '{1}' WHERE id = 1;
SELECT dc_reindex('paired');
SELECT dc_connected('paired', 1, 2);
