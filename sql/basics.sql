-- The questions, and each way of changing a table.
\i test/regress/oracle.sql

-- 1-2-3 touch exactly, 4 is a point on the rim of 5, 6 is alone, 7 and 8 are left out.
CREATE TABLE t (id integer PRIMARY KEY, p point, r float8, note text);
INSERT INTO t VALUES (1, '(0,0)', 2), (2, '(3,4)', 3), (3, '(3,8)', 1),
	(4, '(20,0)', 0), (5, '(21,0)', 1), (6, '(50,0)', 1), (7, NULL, 1), (8, '(0,0)', NULL);
SELECT dc_connected(1, 2);
SELECT dc_component('t', 1);
SELECT dc_create_index('t', 'p', 'r');
SELECT dc_connected(1, 3), dc_connected('t', 3, 4), dc_connected(4, 5), dc_connected(6, 6);
SELECT id, dc_component(id), dc_component('t', id), dc_component_size('t', id)
FROM t ORDER BY id;
SELECT dc_component_count('t');
SELECT * FROM dc_components('t') ORDER BY component;
SELECT * FROM dc_members('t', 2) ORDER BY 1;
SELECT dc_members('t', 6);
SELECT checked('t'), dc_verify('t');

-- Left-out, missing and NULL keys.
SELECT dc_connected(1, 7), dc_connected(8, 8), dc_connected(99, 1), dc_connected(1, NULL);
SELECT dc_component(99), dc_component_size('t', 99), dc_component_count(NULL);
SELECT count(*) FROM dc_members('t', 7);
SELECT count(*) FROM dc_components(NULL, NULL::text);

\pset tuples_only off
SELECT tbl, key, location, x, y, radius, fixed_radius, group_by, metric, srid, strategy,
	active_strategy, capturing, loaded, sites, left_out, builds, copies, log_entries,
	memory_bytes BETWEEN 1 AND 100000 AS small
FROM dc_indexes;
\pset tuples_only on

-- Every kind of write.
INSERT INTO t VALUES (9, '(35,0)', 14);
SELECT checked('t');
UPDATE t SET r = 13 WHERE id = 9;
SELECT checked('t');
UPDATE t SET id = 0 WHERE id = 9;
SELECT checked('t'), dc_component(5), dc_component(9);
UPDATE t SET p = '(3,10)' WHERE id = 7;
UPDATE t SET r = NULL WHERE id = 2;
SELECT checked('t');
DELETE FROM t WHERE id = 8;
COPY t (id, p, r) FROM stdin;
10	(0,4)	2
11	(0,8)	2
\.
SELECT checked('t');
INSERT INTO t VALUES (11, '(0,80)', 2), (12, '(0,84)', 2)
ON CONFLICT (id) DO UPDATE SET p = excluded.p;
INSERT INTO t VALUES (12, '(0,0)', 100) ON CONFLICT DO NOTHING;
SELECT checked('t');
MERGE INTO t USING (VALUES (6), (12), (13)) s (id) ON t.id = s.id
WHEN MATCHED AND t.id = 6 THEN DELETE
WHEN MATCHED THEN UPDATE SET r = 1
WHEN NOT MATCHED THEN INSERT VALUES (s.id, '(90,90)', 0);
SELECT checked('t');
WITH gone AS (DELETE FROM t WHERE id = 13 RETURNING *)
INSERT INTO t SELECT 14, '(0,82)', 1 FROM gone;
SELECT checked('t');

-- A location that a BEFORE trigger computes.
CREATE FUNCTION move_away() RETURNS trigger LANGUAGE plpgsql
AS 'BEGIN NEW.p = point(-50, -50); RETURN NEW; END';
CREATE TRIGGER move_away BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION move_away();
UPDATE t SET note = 'moved' WHERE id = 14;
DROP TRIGGER move_away ON t;
SELECT checked('t');

-- Writes that come to nothing are not logged.
SELECT log_entries AS entries FROM dc_indexes \gset
UPDATE t SET note = 'unrelated';
BEGIN;
UPDATE t SET r = r + 1;
UPDATE t SET r = r - 1;
COMMIT;
SELECT log_entries - :entries FROM dc_indexes;

-- None of that took a build, and nor does a new connection.
\c
SET search_path = test, public;
SELECT checked('t'), dc_verify('t');
SELECT builds, sites, left_out FROM dc_indexes;
SELECT dc_reindex('t');
SELECT builds('t');

TRUNCATE t;
SELECT checked('t'), dc_component(1);
INSERT INTO t VALUES (1, '(0,0)', 1);
SELECT checked('t');

-- The table of the short forms.
CALL chain('Other One', 3);
SELECT dc_connected(1, 3);
SET diskconn.default_table = '"Other One"';
SELECT dc_connected(1, 3);
SET diskconn.default_table = 'test.t';
SELECT dc_connected(1, 3);
SET diskconn.default_table = 'nowhere';
SELECT dc_connected(1, 3);
RESET diskconn.default_table;
SELECT dc_drop_index('t');
SELECT dc_connected(1, 3);
SELECT dc_drop_index('t');
SELECT dc_drop_index('t', missing_ok => true);
SELECT dc_reindex('t');
SELECT dc_component_count(0);
