-- Who may do what.
\i test/regress/oracle.sql
CREATE ROLE regress_owner;
CREATE ROLE regress_reader;
CREATE ROLE regress_writer;

-- Managing needs ownership, and no more.
SET ROLE regress_owner;
CALL chain('t', 5);
ALTER TABLE t ADD secret text;
SELECT dc_reindex('t'), dc_verify('t');
GRANT INSERT ON t TO regress_writer;
GRANT SELECT (id, p), TRIGGER ON t TO regress_reader;
SET ROLE regress_reader;
SELECT dc_create_index('t', 'p', 'r');
SELECT dc_drop_index('t');
SELECT dc_reindex('t');
SELECT dc_verify('t');

-- Writing needs nothing, asking needs every indexed column.
SET ROLE regress_writer;
INSERT INTO t VALUES (6, '(50,0)', 1);
INSERT INTO t VALUES (7, '(50,0)', -1); -- the error shows nothing of the row
SELECT dc_component_count('t');
SET ROLE regress_reader;
SELECT dc_connected(1, 5);
SELECT count(*), dc_log_entries('t') FROM dc_indexes;
RESET ROLE;
GRANT SELECT (r) ON t TO regress_reader;
SET ROLE regress_reader;
SELECT checked('t'), tbl FROM dc_indexes;

-- It is checked on every statement, prepared or in a loop.
PREPARE ask AS SELECT dc_connected('t', 1, 5);
EXECUTE ask;
RESET ROLE;
BEGIN;
REVOKE SELECT (r) ON t FROM regress_reader;
SET ROLE regress_reader;
EXECUTE ask;
ROLLBACK;
DO $$
DECLARE
	who text;
BEGIN
	FOREACH who IN ARRAY '{regress_reader, regress_writer}'::text[] LOOP
		PERFORM set_config('role', who, true);
		RAISE NOTICE '%: %', who, dc_connected('t', 1, 5);
	END LOOP;
END $$;

-- Row-level security.
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY odd ON t USING (id % 2 = 1);
SET ROLE regress_reader;
SELECT dc_connected(1, 5);
SET row_security = off;
SELECT * FROM dc_components('t');
RESET row_security;
SELECT count(*) FROM dc_indexes;
SET ROLE regress_owner;
SELECT dc_connected(1, 5);
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT count(*) FROM dc_members('t', 1);
ALTER TABLE t DISABLE ROW LEVEL SECURITY;
RESET ROLE;

-- No grant shows a row in the log or lets it be written, and no publication includes it.
CREATE TABLE secret (id text PRIMARY KEY, p point);
SELECT dc_create_index('secret', 'p', fixed_radius => 1);
INSERT INTO secret VALUES ('alice', '(1,1)');
DELETE FROM secret;
INSERT INTO secret VALUES ('alice', '(1,1)');
SET ROLE regress_writer;
TABLE dc_log;
RESET ROLE;
BEGIN;
GRANT ALL ON ALL TABLES IN SCHEMA public TO regress_writer;
GRANT pg_read_all_data, pg_write_all_data TO regress_writer;
SET ROLE regress_writer;
SELECT count(*) FILTER (WHERE position('alice' IN changes) > 0), count(DISTINCT changes) FROM dc_log
WHERE index_id IN (SELECT oid FROM pg_trigger WHERE tgrelid = 'secret'::regclass) AND kind = 'c';
SAVEPOINT s;
DELETE FROM dc_log;
ROLLBACK TO s;
INSERT INTO dc_log DEFAULT VALUES;
ROLLBACK;
DROP TABLE secret;
BEGIN;
SET LOCAL client_min_messages = error;
CREATE PUBLICATION everything FOR ALL TABLES;
SELECT count(*) FROM pg_publication_tables WHERE tablename = 'dc_log';
ROLLBACK;

-- Our trigger function on a table of one's own says nothing about another.
SET ROLE regress_writer;
CREATE TABLE mine (id integer, p point, r float8);
CREATE TRIGGER forge AFTER INSERT ON mine FOR EACH ROW EXECUTE FUNCTION dc_capture('t');
INSERT INTO mine VALUES (7, '(30,0)', 100);
CREATE OR REPLACE TRIGGER forge AFTER INSERT OR UPDATE OR DELETE ON mine
FOR EACH ROW WHEN (dc_queued()) EXECUTE FUNCTION dc_capture('t');
INSERT INTO mine VALUES (7, '(30,0)', 100);
SET diskconn.max_memory = 0;
RESET ROLE;
SELECT checked('t'), builds('t');

-- Grants written for 0.1.0 reach the signatures that have come since.
CREATE VIEW may_create AS SELECT string_agg(has_function_privilege('regress_writer', oid, 'EXECUTE')::text, ' ')
FROM pg_proc WHERE proname = 'dc_create_index';
REVOKE EXECUTE ON FUNCTION dc_create_index, dc_verify FROM PUBLIC;
TABLE may_create;
GRANT ALL ON FUNCTION public.dc_create_index(regclass, name, name, name, float8, name, name, text, name, text) TO regress_writer;
TABLE may_create;
GRANT EXECUTE ON ROUTINE dc_create_index, dc_verify TO PUBLIC;
GRANT EXECUTE ON FUNCTION dc_create_index(integer) TO PUBLIC;

-- The extension in another schema, under a hostile search_path and under none.
CREATE SCHEMA "Disk Conn";
ALTER EXTENSION diskconn SET SCHEMA "Disk Conn";
CREATE TABLE dc_log (decoy text);
CREATE FUNCTION dc_queued() RETURNS boolean LANGUAGE sql AS 'SELECT false';
CREATE FUNCTION dc_capture() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
SET search_path = test, pg_catalog;
SELECT "Disk Conn".dc_drop_index('t');
SELECT "Disk Conn".dc_create_index('t', 'p', 'r');
SET search_path = '';
SET ROLE regress_writer;
INSERT INTO test.t VALUES (7, '(30,0)', 100);
RESET ROLE;
SELECT "Disk Conn".dc_connected(1, 6), tbl, builds FROM "Disk Conn".dc_indexes;
ALTER EXTENSION diskconn SET SCHEMA public;
DROP SCHEMA "Disk Conn";

DROP OWNED BY regress_owner, regress_reader, regress_writer;
DROP ROLE regress_owner, regress_reader, regress_writer;
