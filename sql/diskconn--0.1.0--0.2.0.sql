-- diskconn 0.1.0 to 0.2.0.  docs/reference.md describes these objects.

\echo Use "ALTER EXTENSION diskconn UPDATE" to load this file. \quit

--
-- Internals
--

CREATE FUNCTION dc_changed(tbl regclass, relation oid, old_row tid, new_row tid)
	RETURNS boolean AS 'MODULE_PATHNAME', 'diskconn_changed' LANGUAGE c VOLATILE;
COMMENT ON FUNCTION dc_changed IS
	'condition of the capture triggers; tells an index of a changed row';
GRANT EXECUTE ON FUNCTION dc_changed TO PUBLIC;

--
-- Event triggers
--

CREATE EVENT TRIGGER diskconn_before_refresh ON ddl_command_start
	WHEN TAG IN ('REFRESH MATERIALIZED VIEW')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_before_refresh ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_before_refresh IS
	'keeps the log populated, and from being emptied unnoticed';

CREATE EVENT TRIGGER diskconn_after_trigger ON ddl_command_end
	WHEN TAG IN ('CREATE TRIGGER')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_after_trigger ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_after_trigger IS
	'makes a new definition wait for the writers of all partitions';

--
-- The log.  This comes last, as commits to indexed tables wait from here on.
--

-- The server takes a materialized view that is not populated to be empty.  The refresh
-- also drops the entries of 0.1.0, which are not encrypted; each index is built once
-- more instead.
DO $$
DECLARE
	log regclass := (
		SELECT c.oid FROM pg_depend d JOIN pg_class c ON c.oid = d.objid
		WHERE d.classid = 'pg_class'::regclass AND d.refclassid = 'pg_extension'::regclass
			AND d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'diskconn')
			AND d.deptype = 'e' AND c.relkind = 'm');
BEGIN
	EXECUTE format('REFRESH MATERIALIZED VIEW %s', log);
	EXECUTE format('ALTER MATERIALIZED VIEW %s SET ACCESS METHOD heap,
		RESET (vacuum_truncate, toast.vacuum_truncate)', log);
	EXECUTE format('COMMENT ON MATERIALIZED VIEW %s IS %L', log,
		'recent changes to indexed tables; internal, and encrypted');
END $$;
