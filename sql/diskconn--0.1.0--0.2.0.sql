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

-- The planner puts these in the place of dc_connected and beside it.  They check the
-- privileges on dc_connected and dc_members.  The array is VOLATILE so that no estimate runs it.
CREATE FUNCTION dc_connected_keys(tbl regclass, a "any", b "any") RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_keys'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected_keys IS 'dc_connected in a plan, for integers of any width';
GRANT EXECUTE ON FUNCTION dc_connected_keys TO PUBLIC;

CREATE FUNCTION dc_member_array(tbl regclass, a bigint) RETURNS bigint[]
	AS 'MODULE_PATHNAME', 'diskconn_member_array_bigint'
	LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_member_array(regclass, bigint) IS 'dc_members in an index condition';
GRANT EXECUTE ON FUNCTION dc_member_array(regclass, bigint) TO PUBLIC;

CREATE FUNCTION dc_member_array(tbl regclass, a uuid) RETURNS uuid[]
	AS 'MODULE_PATHNAME', 'diskconn_member_array_uuid'
	LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_member_array(regclass, uuid) IS 'dc_members in an index condition';
GRANT EXECUTE ON FUNCTION dc_member_array(regclass, uuid) TO PUBLIC;

CREATE FUNCTION dc_member_array(tbl regclass, a text) RETURNS text[]
	AS 'MODULE_PATHNAME', 'diskconn_member_array_text'
	LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_member_array(regclass, text) IS 'dc_members in an index condition';
GRANT EXECUTE ON FUNCTION dc_member_array(regclass, text) TO PUBLIC;

--
-- Managing an index
--

-- Views and dumps of grants name the signature of 0.1.0, so it stays.  A call that names
-- any column never fits both equally well, because this one takes them as text.
CREATE FUNCTION dc_create_index(
	tbl regclass,
	location text DEFAULT NULL,
	radius text DEFAULT NULL,
	key text DEFAULT NULL,
	fixed_radius float8 DEFAULT NULL,
	x text DEFAULT NULL,
	y text DEFAULT NULL,
	metric text DEFAULT NULL,
	group_by text DEFAULT NULL,
	strategy text DEFAULT 'dynamic',
	time_column name DEFAULT NULL,
	max_gap interval DEFAULT NULL,
	min_points integer DEFAULT 1,
	if_not_exists boolean DEFAULT false) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_create_index' LANGUAGE c VOLATILE COST 10000;

CREATE FUNCTION dc_index_definition(tbl regclass) RETURNS text
	AS 'MODULE_PATHNAME', 'diskconn_index_definition' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_index_definition IS 'the statement that would make an index again';

--
-- Time and density
--

CREATE FUNCTION dc_is_core(tbl regclass, a bigint) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_is_core_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_is_core(regclass, bigint) IS 'whether a row touches min_points rows';

CREATE FUNCTION dc_is_core(tbl regclass, a uuid) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_is_core_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_is_core(regclass, uuid) IS 'whether a row touches min_points rows';

CREATE FUNCTION dc_is_core(tbl regclass, a text) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_is_core_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_is_core(regclass, text) IS 'whether a row touches min_points rows';

CREATE FUNCTION dc_cluster(location anyelement, radius float8, min_points integer) RETURNS integer
	AS 'MODULE_PATHNAME', 'diskconn_cluster' LANGUAGE c WINDOW STABLE PARALLEL SAFE COST 200;

CREATE FUNCTION dc_cluster(location anyelement, radius float8, min_points integer,
		at timestamptz, max_gap interval) RETURNS integer
	AS 'MODULE_PATHNAME', 'diskconn_cluster' LANGUAGE c WINDOW STABLE PARALLEL SAFE COST 200;

-- A cast to timestamptz would make a day 25 hours long once a year, which no index does.
CREATE FUNCTION dc_cluster(location anyelement, radius float8, min_points integer,
		at timestamp, max_gap interval) RETURNS integer
	AS 'MODULE_PATHNAME', 'diskconn_cluster' LANGUAGE c WINDOW STABLE PARALLEL SAFE COST 200;

CREATE FUNCTION dc_cluster(location anyelement, radius float8, min_points integer,
		at date, max_gap interval) RETURNS integer
	AS 'MODULE_PATHNAME', 'diskconn_cluster' LANGUAGE c WINDOW STABLE PARALLEL SAFE COST 200;

-- Each new signature of a function gets the comment and the grants of the first.
DO $$
DECLARE
	signatures regprocedure[];
	signature regprocedure;
	command text;
BEGIN
	FOR signatures IN
		SELECT array_agg(oid ORDER BY pronargs) FROM pg_proc
		WHERE prosrc IN ('diskconn_create_index', 'diskconn_cluster') AND probin = 'MODULE_PATHNAME'
		GROUP BY prosrc
	LOOP
		FOREACH signature IN ARRAY signatures[2:] LOOP
			EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature,
				obj_description(signatures[1], 'pg_proc'));
			FOR command IN
				SELECT format(CASE oid WHEN signature THEN 'REVOKE EXECUTE ON FUNCTION %s FROM %s'
						ELSE 'GRANT EXECUTE ON FUNCTION %s TO %s %s' END,
					signature, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
					CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
				FROM pg_proc, aclexplode(coalesce(proacl, acldefault('f', proowner)))
				WHERE oid IN (signatures[1], signature) AND grantee <> proowner
				ORDER BY oid = signature DESC
			LOOP
				EXECUTE command;
			END LOOP;
		END LOOP;
	END LOOP;
END $$;

--
-- Shards
--

CREATE FUNCTION dc_share(tbl regclass) RETURNS void
	AS 'MODULE_PATHNAME', 'diskconn_share' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION dc_share IS 'let a coordinator use the index of a table as a shard';

CREATE FUNCTION dc_unshare(tbl regclass, missing_ok boolean DEFAULT false) RETURNS void
	AS 'MODULE_PATHNAME', 'diskconn_unshare' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION dc_unshare IS 'undo dc_share';

CREATE FUNCTION dc_shard_reply(tbl regclass, row_type anyelement, request bytea) RETURNS SETOF bytea
	AS 'MODULE_PATHNAME', 'diskconn_shard_reply' LANGUAGE c STABLE PARALLEL RESTRICTED COST 100 ROWS 1;
COMMENT ON FUNCTION dc_shard_reply IS 'what the function that dc_share makes calls';
GRANT EXECUTE ON FUNCTION dc_shard_reply TO PUBLIC;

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

CREATE FUNCTION dc_index_rules(tbl regclass, OUT time_column name, OUT max_gap interval,
		OUT min_points integer)
	AS 'MODULE_PATHNAME', 'diskconn_index_rules'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100;
COMMENT ON FUNCTION dc_index_rules IS 'some columns of dc_indexes';

GRANT EXECUTE ON FUNCTION dc_tracking, dc_pending_changes, dc_index_history, dc_index_rules TO PUBLIC;

CREATE OR REPLACE VIEW dc_indexes AS
SELECT s.*, dc_log_entries(s.tbl) AS log_entries,
	dc_pending_changes(s.tbl) AS pending_changes, h.*, dc_tracking(s.tbl) AS tracking, r.*
FROM dc_index_status() AS s, dc_index_history(s.tbl) AS h, dc_index_rules(s.tbl) AS r;

--
-- Event triggers
--

CREATE EVENT TRIGGER diskconn_before_change ON ddl_command_start
	WHEN TAG IN ('REFRESH MATERIALIZED VIEW', 'ALTER TABLE', 'DROP VIEW', 'GRANT', 'REVOKE')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_before_change ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_before_change IS
	'keeps the log populated, explains what an index is in the way of, and extends grants';

CREATE EVENT TRIGGER diskconn_after_create ON ddl_command_end
	WHEN TAG IN ('CREATE TRIGGER', 'CREATE VIEW', 'CREATE RULE')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_after_create ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_after_create IS
	'makes a new definition or view wait for the writers of all partitions';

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
