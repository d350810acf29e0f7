-- What administrators do to the log, to the extension's objects and to the catalogs.
\i test/regress/oracle.sql
CALL chain('t', 9);

-- Every index of the log is written, and any of the right shape is read.
CREATE INDEX by_weight ON dc_log ((weight + 1)) WHERE kind = 'c';
CREATE INDEX backward ON dc_log (index_id, kind, xid DESC);
CREATE INDEX spare ON dc_log (index_id, kind, xid);
DELETE FROM t WHERE id = 2;
CREATE EXTENSION amcheck;
SELECT count(bt_index_check(indexrelid, heapallindexed => true)) FROM pg_index
WHERE indrelid = 'dc_log'::regclass;
DROP INDEX dc_log_index;
SELECT checked('t'), builds('t');

-- With none, writes go on, and questions say what to do.
DROP INDEX spare, backward, by_weight;
INSERT INTO t SELECT i, point(i, 100), 0 FROM generate_series(1001, 2000) i;
DELETE FROM t WHERE id = 4 OR id > 1000;
SELECT dc_component_count('t');
CREATE INDEX dc_log_index ON dc_log (index_id, kind, xid);
SELECT checked('t'), builds('t');

-- Our objects are not found by name.
CREATE TABLE bystander ();
ALTER INDEX dc_log_index RENAME TO renamed_index;
ALTER MATERIALIZED VIEW dc_log RENAME TO renamed_log;
ALTER MATERIALIZED VIEW renamed_log SET SCHEMA test;
ALTER FUNCTION dc_queued RENAME TO renamed_queued;
ALTER FUNCTION dc_capture RENAME TO renamed_capture;
ALTER FUNCTION dc_definition RENAME TO renamed_definition;
\connect
SET search_path = test, public;
ALTER TABLE bystander ADD a integer;
DELETE FROM t WHERE id = 6;
CALL chain('u', 3);
SELECT checked('t'), builds('t'), checked('u');
ALTER FUNCTION renamed_definition RENAME TO dc_definition;
ALTER FUNCTION renamed_capture RENAME TO dc_capture;
ALTER FUNCTION renamed_queued RENAME TO dc_queued;
ALTER MATERIALIZED VIEW renamed_log SET SCHEMA public;
ALTER MATERIALIZED VIEW renamed_log RENAME TO dc_log;
ALTER INDEX renamed_index RENAME TO dc_log_index;

-- A missing one fails only what needs it.
CREATE MATERIALIZED VIEW decoy AS SELECT 1;
ALTER EXTENSION diskconn ADD MATERIALIZED VIEW decoy;
ALTER EXTENSION diskconn DROP MATERIALIZED VIEW dc_log;
\connect
SET search_path = test, public;
ALTER TABLE bystander ADD b integer;
DELETE FROM t WHERE id = 8;
ALTER EXTENSION diskconn ADD MATERIALIZED VIEW dc_log;
ALTER EXTENSION diskconn DROP MATERIALIZED VIEW decoy;
SELECT checked('t');

-- A script that refreshes every materialized view costs a build, and no answer.
DELETE FROM t WHERE id = 8;
REFRESH MATERIALIZED VIEW dc_log;
SELECT checked('t');
REFRESH MATERIALIZED VIEW dc_log WITH NO DATA;
SELECT count(*) FROM dc_log;
CREATE UNIQUE INDEX one_each ON dc_log (index_id, kind, xid, source, weight);
DELETE FROM t WHERE id = 9;
REFRESH MATERIALIZED VIEW CONCURRENTLY dc_log;
DROP INDEX one_each;
SELECT checked('t');

-- Rewrites keep its entries.
INSERT INTO t VALUES (2, '(4,0)', 1);
SELECT count(*) AS entries FROM dc_log \gset
VACUUM FULL dc_log;
CLUSTER dc_log USING dc_log_index;
SELECT count(*) = :entries, :entries > 0 FROM dc_log;
SELECT checked('t');

\if :tables
-- A second definition, under which an update would look like no change.
CREATE TRIGGER "0" BEFORE UPDATE OF id, p ON u
EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=2', 'fixed_radius=1', 'srid=0');
DROP TRIGGER "0" ON u;
SELECT checked('u');
BEGIN;
CREATE TRIGGER "0" BEFORE UPDATE OF id, p ON u
EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=2', 'fixed_radius=1', 'srid=0');
UPDATE u SET r = 0 WHERE id = 2;
SAVEPOINT s;
SELECT dc_component_count('u');
ROLLBACK TO s;
DROP TRIGGER "0" ON u;
COMMIT;
SELECT checked('u');

-- A rewrite of pg_trigger can put a trigger back where its first version lay.
VACUUM FULL pg_trigger;
BEGIN;
CALL chain('v', 3);
ALTER TABLE v ADD other float8 DEFAULT 1;
SELECT pg_get_triggerdef(oid) AS definition FROM pg_trigger WHERE tgname = '_diskconn_v_definition' \gset
CREATE OR REPLACE TRIGGER _diskconn_v_definition BEFORE UPDATE OF id, p, other ON v
EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=2', 'radius=3', 'srid=0');
UPDATE v SET r = 0 WHERE id = 2;
SELECT replace(:'definition', 'CREATE', 'CREATE OR REPLACE') AS definition \gset
:definition;
COMMIT;
VACUUM FULL pg_trigger;
SELECT checked('v');
\endif
BEGIN;
CALL chain('w', 3);
ALTER TABLE w DISABLE TRIGGER ALL;
DELETE FROM w WHERE id = 2;
ALTER TABLE w ENABLE TRIGGER ALL;
COMMIT;
VACUUM FULL pg_trigger;
SELECT checked('w');

-- A partition's loss that is rolled back, within one statement and one snapshot.
CREATE TABLE parted (id integer, p point, r float8) PARTITION BY LIST (id);
CREATE TABLE ends PARTITION OF parted FOR VALUES IN (1, 3);
CREATE TABLE middle PARTITION OF parted FOR VALUES IN (2);
INSERT INTO parted SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 3) i;
SELECT dc_create_index('parted', 'p', 'r', 'id');
BEGIN ISOLATION LEVEL REPEATABLE READ;
DO $$
BEGIN
	DROP TABLE middle;
	RAISE 'dropped: %', dc_connected('parted', 1, 3);
EXCEPTION WHEN raise_exception THEN
	RAISE NOTICE '%; back: %', SQLERRM, dc_connected('parted', 1, 3);
END $$;
COMMIT;

\if :tables
-- The trigger of 0.1.0 scans for a question in mid-statement, until dc_reindex replaces it.
CALL chain('old', 5);
DROP TRIGGER _diskconn_old_capture_update ON old;
DROP TRIGGER _diskconn_old_capture_delete ON old;
CREATE OR REPLACE TRIGGER _diskconn_old_capture AFTER INSERT OR UPDATE OR DELETE ON old
FOR EACH ROW WHEN (dc_queued()) EXECUTE FUNCTION dc_capture();
ALTER TABLE old ENABLE ALWAYS TRIGGER _diskconn_old_capture;
CREATE FUNCTION look() RETURNS text VOLATILE LANGUAGE plpgsql AS $$ BEGIN RETURN checked('old'); END $$;
DELETE FROM old WHERE id IN (1, 2) RETURNING look();
SELECT checked('old'), builds('old');
SELECT dc_reindex('old');
DELETE FROM old WHERE id IN (3, 4) RETURNING look();
SELECT builds('old'), count(*) FROM pg_trigger WHERE tgrelid = 'old'::regclass;

-- A copy of a capture trigger would hear each change twice.
CREATE TRIGGER "0" AFTER INSERT ON old FOR EACH ROW
WHEN (dc_changed('old', NEW.tableoid, NULL, NEW.ctid)) EXECUTE FUNCTION dc_capture();
INSERT INTO old VALUES (6, '(12,0)', 1);
SELECT dc_component_count('old');
DROP TRIGGER "0" ON old;
SELECT checked('old');
\endif

-- Frozen rows are checked like any others, and show to all commands.
BEGIN;
CALL chain('frozen', 0);
COPY frozen FROM stdin FREEZE;
1	(0,0)	1
2	(2,0)	1
3	(4,0)	1
\.
DELETE FROM frozen WHERE id = 2;
SELECT checked('frozen');
COMMIT;
SELECT checked('frozen');
BEGIN;
TRUNCATE frozen;
COPY frozen FROM stdin FREEZE;
1	(0,0)	-1
\.
ROLLBACK;

-- The log is a heap, whatever the default.
SET client_min_messages = warning;
DROP EXTENSION diskconn, amcheck CASCADE;
CREATE ACCESS METHOD other TYPE TABLE HANDLER heap_tableam_handler;
SET default_table_access_method = other;
CREATE EXTENSION diskconn SCHEMA public;
RESET default_table_access_method;
SELECT amname, relispopulated FROM pg_class JOIN pg_am ON relam = pg_am.oid WHERE relname = 'dc_log';
DROP ACCESS METHOD other;
