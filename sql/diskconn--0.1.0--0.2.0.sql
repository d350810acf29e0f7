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
-- Tracking clusters
--

CREATE FUNCTION dc_tracker() RETURNS trigger
	AS 'MODULE_PATHNAME', 'diskconn_tracker' LANGUAGE c;
COMMENT ON FUNCTION dc_tracker IS 'trigger that says what is tracked, and into which tables';
GRANT EXECUTE ON FUNCTION dc_tracker TO PUBLIC;

CREATE FUNCTION dc_track(tbl regclass, prefix text DEFAULT NULL,
		every interval DEFAULT '1 second') RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_track' LANGUAGE c VOLATILE COST 100000;
COMMENT ON FUNCTION dc_track IS
	'keeps tables of lasting clusters and their events; returns the number of clusters';

CREATE FUNCTION dc_refresh(tbl regclass) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_refresh' LANGUAGE c VOLATILE STRICT COST 10000;
COMMENT ON FUNCTION dc_refresh IS
	'brings the tables of dc_track up to date; returns the number of events written';

CREATE FUNCTION dc_untrack(tbl regclass, missing_ok boolean DEFAULT false) RETURNS void
	AS 'MODULE_PATHNAME', 'diskconn_untrack' LANGUAGE c VOLATILE STRICT COST 1000;
COMMENT ON FUNCTION dc_untrack IS 'stops tracking a table, and keeps the tables of dc_track';

--
-- Monitoring
--

CREATE FUNCTION dc_tracking(tbl regclass) RETURNS text
	AS 'MODULE_PATHNAME', 'diskconn_tracking'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION dc_tracking IS 'the column tracking of dc_indexes';

CREATE FUNCTION dc_pending_changes(tbl regclass) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_pending_changes'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION dc_pending_changes IS 'the column pending_changes of dc_indexes';

CREATE FUNCTION dc_index_history(tbl regclass, OUT build_reason text,
		OUT built_at timestamptz, OUT last_error text, OUT last_error_at timestamptz,
		OUT worker_pid integer)
	AS 'MODULE_PATHNAME', 'diskconn_index_history'
	LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_index_history IS 'some columns of dc_indexes';

GRANT EXECUTE ON FUNCTION dc_tracking, dc_pending_changes, dc_index_history TO PUBLIC;

CREATE OR REPLACE VIEW dc_indexes AS
SELECT s.*, dc_log_entries(s.tbl) AS log_entries,
	dc_pending_changes(s.tbl) AS pending_changes, h.*, dc_tracking(s.tbl) AS tracking
FROM dc_index_status() AS s, dc_index_history(s.tbl) AS h;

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
