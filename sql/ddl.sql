-- Changes to an indexed table's definition and storage, committed and rolled back.
\i test/regress/oracle.sql
CREATE TABLE t (junk text, id integer PRIMARY KEY, p point, r float8);
INSERT INTO t SELECT NULL, i, point(2 * i, 0), 1 FROM generate_series(1, 20) i;
SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true));

-- Renames and unrelated columns cost no build.
CREATE SCHEMA "Else Where";
ALTER TABLE t DROP junk, ADD extra integer DEFAULT 1;
ALTER TABLE t RENAME r TO "Ra""dius";
ALTER TABLE t RENAME TO "T; 2";
ALTER TABLE "T; 2" SET SCHEMA "Else Where";
ALTER SCHEMA "Else Where" RENAME TO "Far Away";
UPDATE "Far Away"."T; 2" SET "Ra""dius" = 0 WHERE id = 2;
\if :tables
SELECT tbl, radius, dc_component_count(tbl), dc_connected(1, 3) FROM dc_indexes;
SELECT regexp_replace(pg_get_triggerdef(oid), ', .strategy=\d.', '')
FROM pg_trigger WHERE tgname LIKE '_diskconn_t_%' ORDER BY tgname;
\endif
ALTER TABLE "Far Away"."T; 2" SET SCHEMA test;
ALTER TABLE "T; 2" RENAME TO t;
ALTER TABLE t RENAME "Ra""dius" TO r;
DROP SCHEMA "Far Away";
BEGIN;
ALTER TABLE t RENAME r TO swapped;
ALTER TABLE t RENAME extra TO r;
UPDATE t SET r = 100;
SELECT dc_component_count('t');
ROLLBACK;
BEGIN;
CREATE SCHEMA here;
ALTER TABLE t DROP extra;
ALTER TABLE t SET SCHEMA here;
ALTER TABLE here.t RENAME TO u;
ALTER SCHEMA here RENAME TO there;
DELETE FROM there.u WHERE id = 10;
SELECT checked('there.u');
ROLLBACK;
SELECT checked('t'), builds('t');

\if :tables
-- Indexed columns are guarded.
ALTER TABLE t DROP r;
\set VERBOSITY terse
ALTER TABLE t ALTER r TYPE numeric;
\set VERBOSITY default
BEGIN;
ALTER TABLE t DROP r CASCADE;
DELETE FROM t WHERE id = 20;
SAVEPOINT s;
SELECT dc_component_count('t');
ROLLBACK TO s;
SELECT dc_create_index('t', 'p', fixed_radius => 1);
SELECT dc_component_count('t'), count(*) FROM pg_trigger WHERE tgrelid = 't'::regclass;
ROLLBACK;
SELECT checked('t');
\endif

-- Rewrites.
VACUUM FULL t;
DELETE FROM t WHERE id = 20;
SELECT checked('t');
BEGIN;
DELETE FROM t WHERE id = 19;
CLUSTER t USING t_pkey;
SELECT checked('t');
DELETE FROM t WHERE id = 18;
SELECT checked('t');
ROLLBACK;
SELECT checked('t');
ALTER TABLE t ALTER extra TYPE bigint;
ALTER TABLE t SET UNLOGGED;
DELETE FROM t WHERE id = 19;
SELECT checked('t');
ALTER TABLE t SET LOGGED;

-- Rewrites of the catalogs and of the log.
SELECT checked('t');
DELETE FROM t WHERE id = 18;
VACUUM FULL pg_trigger, pg_class;
SELECT checked('t');
DELETE FROM t WHERE id = 17;
REFRESH MATERIALIZED VIEW dc_log WITH NO DATA;
SELECT checked('t');

-- TRUNCATE, which works in place when it comes a second time.
BEGIN;
DELETE FROM t WHERE id = 1;
SAVEPOINT s;
TRUNCATE t;
INSERT INTO t VALUES (1, '(0,0)', 1), (2, '(5,0)', 1);
SELECT checked('t');
TRUNCATE t;
SELECT checked('t');
INSERT INTO t VALUES (3, '(0,0)', 1);
SELECT checked('t');
CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN RAISE NOTICE '%: %', TG_WHEN, checked('t'); RETURN NULL; END $$;
CREATE TRIGGER before BEFORE TRUNCATE ON t EXECUTE FUNCTION report();
CREATE TRIGGER after AFTER TRUNCATE ON t EXECUTE FUNCTION report();
TRUNCATE t;
SELECT checked('t');
ROLLBACK TO s;
SELECT checked('t');
ROLLBACK;
SELECT checked('t');
BEGIN;
CALL chain('new', 5);
TRUNCATE new;
COMMIT;
SELECT checked('new');
BEGIN;
TRUNCATE new;
COPY new FROM stdin FREEZE;
1	(0,0)	1
2	(1,0)	1
\.
SELECT checked('new');
COMMIT;
SELECT checked('new');
DROP TABLE new;

-- A disabled trigger is an error, and what happened meanwhile is not missed.
ALTER TABLE t DISABLE TRIGGER ALL;
DELETE FROM t WHERE id = 16;
SELECT dc_component_count('t');
SELECT capturing FROM dc_indexes;
ALTER TABLE t ENABLE TRIGGER ALL;
SELECT checked('t'), capturing FROM dc_indexes;
BEGIN;
ALTER TABLE t DISABLE TRIGGER ALL;
DELETE FROM t WHERE id = 15;
ALTER TABLE t ENABLE TRIGGER ALL;
SELECT checked('t');
SAVEPOINT s;
ALTER TABLE t DISABLE TRIGGER ALL;
DELETE FROM t WHERE id = 14;
ALTER TABLE t ENABLE TRIGGER ALL;
SELECT checked('t');
ROLLBACK TO s;
SELECT checked('t');
ROLLBACK;
SELECT checked('t');

-- Even after ENABLE TRIGGER ALL, a replica's writes are captured.
SELECT builds('t') AS builds \gset
SET session_replication_role = replica;
DELETE FROM t WHERE id = 15;
RESET session_replication_role;
SELECT checked('t'), builds('t') - :builds;
ALTER TABLE t ENABLE REPLICA TRIGGER _diskconn_t_capture;
DELETE FROM t WHERE id = 14;
SELECT dc_component_count('t');
SELECT dc_reindex('t');
SELECT checked('t');

-- Dropped triggers.
BEGIN;
DROP TRIGGER _diskconn_t_capture ON t;
DELETE FROM t;
ROLLBACK;
SELECT checked('t');
DROP TRIGGER _diskconn_t_capture ON t;
DELETE FROM t WHERE id = 13;
SELECT dc_component_count('t');
SELECT dc_reindex('t');
SELECT checked('t');

-- A restore makes the triggers one at a time, and may load rows in between.
SELECT pg_get_triggerdef(oid) AS definition FROM pg_trigger
WHERE tgname = '_diskconn_t_definition' \gset
DROP TRIGGER _diskconn_t_definition ON t;
DELETE FROM t WHERE id = 12;
SELECT dc_component_count('t');
:definition;
SELECT checked('t');

-- A child's rows would show in the table without passing the trigger.
CREATE TABLE child () INHERITS (t);
SELECT dc_component_count('t');
DROP TABLE child;
SELECT checked('t');

-- Replacing the index, and dropping the table or the extension.
BEGIN;
DELETE FROM t WHERE id = 11;
SELECT dc_drop_index('t');
SELECT dc_create_index('t', 'p', fixed_radius => 0);
SELECT dc_component_count('t');
ROLLBACK;
SELECT checked('t');
BEGIN;
DELETE FROM t WHERE id = 11;
DROP TABLE t;
ROLLBACK;
SELECT checked('t');
SET client_min_messages = warning;
BEGIN;
DROP EXTENSION diskconn CASCADE;
DELETE FROM t;
ROLLBACK;
SELECT checked('t');
BEGIN;
DELETE FROM t WHERE id = 11;
DROP EXTENSION diskconn CASCADE;
COMMIT;
DELETE FROM t WHERE id = 10;
CREATE EXTENSION diskconn SCHEMA public;
RESET client_min_messages;
SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true));
SELECT checked('t');
BEGIN;
DELETE FROM t WHERE id = 9;
DROP TABLE t;
COMMIT;

-- Temporary tables.
CALL chain('temporary', 5, 'TEMPORARY');
DELETE FROM temporary WHERE id = 3;
SELECT checked('temporary');
DELETE FROM temporary WHERE id = 5;
SELECT checked('temporary'), builds('temporary');
CREATE TEMPORARY TABLE scratch (id integer PRIMARY KEY, p point, r float8) ON COMMIT DELETE ROWS;
BEGIN;
INSERT INTO scratch TABLE temporary;
SELECT dc_create_index('scratch', 'p', 'r', strategy => current_setting('regress.strategy', true));
SELECT checked('scratch');
COMMIT;
SELECT checked('scratch');
INSERT INTO scratch TABLE temporary;
BEGIN READ ONLY;
INSERT INTO scratch VALUES (7, '(0,0)', 1);
SELECT checked('scratch');
INSERT INTO scratch VALUES (8, '(0,0)', 1);
SELECT checked('scratch');
COMMIT;
SELECT checked('scratch');
DISCARD TEMPORARY;
