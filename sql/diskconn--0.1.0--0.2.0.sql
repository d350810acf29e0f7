-- diskconn 0.1.0 to 0.2.0.  docs/reference.md describes these objects.

\echo Use "ALTER EXTENSION diskconn UPDATE" to load this file. \quit

--
-- The log.  This comes last but for the event triggers, as commits wait from here on.
--

CREATE TYPE dc_changes;

CREATE FUNCTION dc_changes_in(cstring) RETURNS dc_changes
	AS 'MODULE_PATHNAME', 'diskconn_changes_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dc_changes_in IS 'I/O';

CREATE FUNCTION dc_changes_out(dc_changes) RETURNS cstring
	AS 'MODULE_PATHNAME', 'diskconn_changes_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dc_changes_out IS 'I/O';

CREATE FUNCTION dc_changes_send(dc_changes) RETURNS bytea
	AS 'MODULE_PATHNAME', 'diskconn_changes_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dc_changes_send IS 'I/O';

-- Stored plain, so that no TOAST table holds the same bytes as bytea.
CREATE TYPE dc_changes (INPUT = dc_changes_in, OUTPUT = dc_changes_out,
	SEND = dc_changes_send, INTERNALLENGTH = VARIABLE, STORAGE = plain);
COMMENT ON TYPE dc_changes IS 'changed rows in the log, which SQL cannot look into';

-- Its entries serve only to catch up, so each index is built once more instead.
DO $$
DECLARE
	log regclass := (
		SELECT c.oid FROM pg_depend d JOIN pg_class c ON c.oid = d.objid
		WHERE d.classid = 'pg_class'::regclass AND d.refclassid = 'pg_extension'::regclass
			AND d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'diskconn')
			AND d.deptype = 'e' AND c.relkind = 'm');
BEGIN
	IF log IS NOT NULL THEN
		EXECUTE 'DROP MATERIALIZED VIEW ' || log::text;
	END IF;
END $$;

-- A materialized view, because no publication includes one.  The columns match LogEntry.
CREATE MATERIALIZED VIEW dc_log USING heap AS
SELECT NULL::int8 AS xid, NULL::oid AS index_id, NULL::oid AS source,
	NULL::int4 AS checksum, NULL::int4 AS weight, NULL::int2 AS version,
	NULL::"char" AS kind, NULL::dc_changes AS changes
WHERE false;
CREATE INDEX dc_log_index ON dc_log (index_id, kind, xid);
COMMENT ON MATERIALIZED VIEW dc_log IS 'recent changes to indexed tables; internal';
COMMENT ON INDEX dc_log_index IS 'finds the changes between two snapshots';

--
-- Event triggers
--

CREATE EVENT TRIGGER diskconn_before_refresh ON ddl_command_start
	WHEN TAG IN ('REFRESH MATERIALIZED VIEW')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_before_refresh ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_before_refresh IS
	'keeps the log from being emptied unnoticed';

CREATE EVENT TRIGGER diskconn_after_trigger ON ddl_command_end
	WHEN TAG IN ('CREATE TRIGGER')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_after_trigger ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_after_trigger IS
	'makes a new definition wait for the writers of all partitions';
