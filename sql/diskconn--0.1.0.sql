-- diskconn 0.1.0.  docs/reference.md describes these objects.

\echo Use "CREATE EXTENSION diskconn" to load this file. \quit

--
-- Internals
--

-- Only a container: see src/pg/logtable.c.  The columns match LogEntry.
CREATE MATERIALIZED VIEW dc_log
WITH (vacuum_truncate = false, toast.vacuum_truncate = false) AS
SELECT NULL::int8 AS xid, NULL::oid AS index_id, NULL::oid AS source,
	NULL::int4 AS checksum, NULL::int4 AS weight, NULL::int2 AS version,
	NULL::"char" AS kind, NULL::bytea AS changes
WHERE false
WITH NO DATA;
ALTER MATERIALIZED VIEW dc_log
	ALTER changes SET STORAGE EXTERNAL,
	ALTER changes SET STATISTICS 0;
CREATE INDEX dc_log_index ON dc_log (index_id, kind, xid);
COMMENT ON MATERIALIZED VIEW dc_log IS
	'recent changes to indexed tables; internal, and not readable through SQL';
COMMENT ON INDEX dc_log_index IS 'finds the changes between two snapshots';

CREATE FUNCTION dc_capture() RETURNS trigger
	AS 'MODULE_PATHNAME', 'diskconn_capture' LANGUAGE c;
COMMENT ON FUNCTION dc_capture() IS 'trigger that tells an index of a changed row';

CREATE FUNCTION dc_queued() RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_queued' LANGUAGE c VOLATILE;
COMMENT ON FUNCTION dc_queued() IS
	'condition of the capture trigger; notes that it is about to fire';

CREATE FUNCTION dc_definition() RETURNS trigger
	AS 'MODULE_PATHNAME', 'diskconn_definition' LANGUAGE c;
COMMENT ON FUNCTION dc_definition() IS
	'trigger that does nothing; its columns and arguments define an index';

CREATE FUNCTION dc_plan(internal) RETURNS internal
	AS 'MODULE_PATHNAME', 'diskconn_plan' LANGUAGE c STRICT;
COMMENT ON FUNCTION dc_plan IS 'planner support: locks the table of a question early';

CREATE FUNCTION dc_ddl() RETURNS event_trigger
	AS 'MODULE_PATHNAME', 'diskconn_ddl' LANGUAGE c;
COMMENT ON FUNCTION dc_ddl() IS 'event trigger that looks after indexes during DDL';

CREATE EVENT TRIGGER diskconn_before_drop ON ddl_command_start
	WHEN TAG IN ('DROP TABLE', 'DROP SCHEMA', 'DROP OWNED', 'DROP TRIGGER',
		'DROP EXTENSION')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_before_drop ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_before_drop IS
	'lets diskconn free the memory of dropped indexes';

CREATE EVENT TRIGGER diskconn_after_alter ON ddl_command_end
	WHEN TAG IN ('ALTER TABLE')
	EXECUTE FUNCTION dc_ddl();
ALTER EVENT TRIGGER diskconn_after_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER diskconn_after_alter IS
	'makes a capture trigger that is enabled again fire always';

--
-- Managing an index
--

CREATE FUNCTION dc_create_index(
	tbl regclass,
	location name DEFAULT NULL,
	radius name DEFAULT NULL,
	key name DEFAULT NULL,
	fixed_radius float8 DEFAULT NULL,
	x name DEFAULT NULL,
	y name DEFAULT NULL,
	metric text DEFAULT NULL,
	group_by name DEFAULT NULL,
	strategy text DEFAULT 'dynamic') RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_create_index' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION dc_create_index IS
	'indexes the connectivity of a table; returns the number of rows indexed';

CREATE FUNCTION dc_drop_index(tbl regclass, missing_ok boolean DEFAULT false)
	RETURNS void
	AS 'MODULE_PATHNAME', 'diskconn_drop_index' LANGUAGE c VOLATILE STRICT COST 1000;
COMMENT ON FUNCTION dc_drop_index IS 'removes the index of a table';

CREATE FUNCTION dc_reindex(tbl regclass) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_reindex' LANGUAGE c VOLATILE STRICT COST 10000;
COMMENT ON FUNCTION dc_reindex IS
	'repairs the triggers of an index and builds it afresh; returns the rows indexed';

CREATE FUNCTION dc_verify(tbl regclass) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_verify'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION dc_verify IS
	'checks an index against its table; true, or an error that says what differs';

CREATE FUNCTION dc_index_status()
	RETURNS TABLE (tbl regclass, key name, location name, x name, y name, radius name,
		group_by name, fixed_radius float8, metric text, srid integer, strategy text,
		active_strategy text, on_detour boolean, capturing boolean, loaded boolean,
		sites bigint, left_out bigint, memory_bytes bigint, builds bigint, copies bigint)
	AS 'MODULE_PATHNAME', 'diskconn_index_status'
	LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 1000 ROWS 10;
COMMENT ON FUNCTION dc_index_status IS 'the rows of dc_indexes';

CREATE FUNCTION dc_log_entries(tbl regclass) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_log_entries'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION dc_log_entries IS 'the column log_entries of dc_indexes';

CREATE VIEW dc_indexes AS
SELECT s.*, dc_log_entries(s.tbl) AS log_entries FROM dc_index_status() AS s;
COMMENT ON VIEW dc_indexes IS 'the indexes that the current user may ask';

CREATE FUNCTION dc_shared_memory() RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_shared_memory'
	LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 1000;
COMMENT ON FUNCTION dc_shared_memory IS
	'bytes of shared memory that the indexes of all databases hold';

-- Default privileges may have been altered, and writers and readers need these.
GRANT EXECUTE ON FUNCTION dc_queued, dc_capture, dc_definition, dc_index_status,
	dc_log_entries TO PUBLIC;
GRANT SELECT ON dc_indexes TO PUBLIC;

--
-- Asking
--
-- These are PARALLEL RESTRICTED because only the leader knows the transaction's own
-- changes.
--

CREATE FUNCTION dc_connected(tbl regclass, a bigint, b bigint) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(regclass, bigint, bigint) IS
	'whether a chain of touching rows joins two rows';

CREATE FUNCTION dc_connected(tbl regclass, a uuid, b uuid) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(regclass, uuid, uuid) IS
	'whether a chain of touching rows joins two rows';

CREATE FUNCTION dc_connected(tbl regclass, a text, b text) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(regclass, text, text) IS
	'whether a chain of touching rows joins two rows';

CREATE FUNCTION dc_connected(a bigint, b bigint) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(bigint, bigint) IS
	'whether a chain of touching rows joins two rows of the default table';

CREATE FUNCTION dc_connected(a uuid, b uuid) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(uuid, uuid) IS
	'whether a chain of touching rows joins two rows of the default table';

CREATE FUNCTION dc_connected(a text, b text) RETURNS boolean
	AS 'MODULE_PATHNAME', 'diskconn_connected_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_connected(text, text) IS
	'whether a chain of touching rows joins two rows of the default table';

CREATE FUNCTION dc_component(tbl regclass, a bigint) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(regclass, bigint) IS
	'the smallest key in the component of a row';

CREATE FUNCTION dc_component(tbl regclass, a uuid) RETURNS uuid
	AS 'MODULE_PATHNAME', 'diskconn_component_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(regclass, uuid) IS
	'the smallest key in the component of a row';

CREATE FUNCTION dc_component(tbl regclass, a text) RETURNS text
	AS 'MODULE_PATHNAME', 'diskconn_component_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(regclass, text) IS
	'the smallest key in the component of a row';

CREATE FUNCTION dc_component(a bigint) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(bigint) IS
	'the smallest key in the component of a row of the default table';

CREATE FUNCTION dc_component(a uuid) RETURNS uuid
	AS 'MODULE_PATHNAME', 'diskconn_component_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(uuid) IS
	'the smallest key in the component of a row of the default table';

CREATE FUNCTION dc_component(a text) RETURNS text
	AS 'MODULE_PATHNAME', 'diskconn_component_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component(text) IS
	'the smallest key in the component of a row of the default table';

CREATE FUNCTION dc_component_size(tbl regclass, a bigint) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_size_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component_size(regclass, bigint) IS
	'the number of rows in the component of a row';

CREATE FUNCTION dc_component_size(tbl regclass, a uuid) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_size_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component_size(regclass, uuid) IS
	'the number of rows in the component of a row';

CREATE FUNCTION dc_component_size(tbl regclass, a text) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_size_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component_size(regclass, text) IS
	'the number of rows in the component of a row';

CREATE FUNCTION dc_component_count(tbl regclass) RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_component_count'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 50 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_component_count(regclass) IS 'the number of components';

CREATE FUNCTION dc_members(tbl regclass, a bigint) RETURNS SETOF bigint
	AS 'MODULE_PATHNAME', 'diskconn_members_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_members(regclass, bigint) IS
	'the keys of the rows in the component of a row';

CREATE FUNCTION dc_members(tbl regclass, a uuid) RETURNS SETOF uuid
	AS 'MODULE_PATHNAME', 'diskconn_members_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_members(regclass, uuid) IS
	'the keys of the rows in the component of a row';

CREATE FUNCTION dc_members(tbl regclass, a text) RETURNS SETOF text
	AS 'MODULE_PATHNAME', 'diskconn_members_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_members(regclass, text) IS
	'the keys of the rows in the component of a row';

CREATE FUNCTION dc_components(tbl regclass)
	RETURNS TABLE (component bigint, size bigint)
	AS 'MODULE_PATHNAME', 'diskconn_components_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_components(regclass) IS 'every component, with its size';

CREATE FUNCTION dc_components(tbl regclass, key_type uuid)
	RETURNS TABLE (component uuid, size bigint)
	AS 'MODULE_PATHNAME', 'diskconn_components_uuid'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 10000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_components(regclass, uuid) IS 'every component, with its size';

CREATE FUNCTION dc_components(tbl regclass, key_type text)
	RETURNS TABLE (component text, size bigint)
	AS 'MODULE_PATHNAME', 'diskconn_components_text'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 10000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_components(regclass, text) IS 'every component, with its size';

--
-- Explaining, and asking what if
--

CREATE FUNCTION dc_neighbors(tbl regclass, a bigint)
	RETURNS SETOF bigint
	AS 'MODULE_PATHNAME', 'diskconn_neighbors_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100 ROWS 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_neighbors(regclass, bigint) IS
	'the keys of the rows that touch a row';

CREATE FUNCTION dc_neighbors(tbl regclass, a uuid)
	RETURNS SETOF uuid
	AS 'MODULE_PATHNAME', 'diskconn_neighbors_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100 ROWS 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_neighbors(regclass, uuid) IS
	'the keys of the rows that touch a row';

CREATE FUNCTION dc_neighbors(tbl regclass, a text)
	RETURNS SETOF text
	AS 'MODULE_PATHNAME', 'diskconn_neighbors_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100 ROWS 10 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_neighbors(regclass, text) IS
	'the keys of the rows that touch a row';

CREATE FUNCTION dc_path(tbl regclass, a bigint, b bigint)
	RETURNS TABLE (hop integer, key bigint)
	AS 'MODULE_PATHNAME', 'diskconn_path_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000 ROWS 20 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_path(regclass, bigint, bigint) IS
	'a chain of touching rows with the fewest hops';

CREATE FUNCTION dc_path(tbl regclass, a uuid, b uuid)
	RETURNS TABLE (hop integer, key uuid)
	AS 'MODULE_PATHNAME', 'diskconn_path_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000 ROWS 20 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_path(regclass, uuid, uuid) IS
	'a chain of touching rows with the fewest hops';

CREATE FUNCTION dc_path(tbl regclass, a text, b text)
	RETURNS TABLE (hop integer, key text)
	AS 'MODULE_PATHNAME', 'diskconn_path_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 10000 ROWS 20 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_path(regclass, text, text) IS
	'a chain of touching rows with the fewest hops';

CREATE FUNCTION dc_touching(tbl regclass, location anyelement, radius float8)
	RETURNS SETOF bigint
	AS 'MODULE_PATHNAME', 'diskconn_touching_bigint'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100 ROWS 3 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_touching(regclass, anyelement, float8) IS
	'the components that a disk would touch';

CREATE FUNCTION dc_touching(tbl regclass, location anyelement, radius float8, key_type uuid)
	RETURNS SETOF uuid
	AS 'MODULE_PATHNAME', 'diskconn_touching_uuid'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100 ROWS 3 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_touching(regclass, anyelement, float8, uuid) IS
	'the components that a disk would touch';

CREATE FUNCTION dc_touching(tbl regclass, location anyelement, radius float8, key_type text)
	RETURNS SETOF text
	AS 'MODULE_PATHNAME', 'diskconn_touching_text'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100 ROWS 3 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_touching(regclass, anyelement, float8, text) IS
	'the components that a disk would touch';

CREATE FUNCTION dc_sample(tbl regclass, location anyelement, radius float8)
	RETURNS bigint
	AS 'MODULE_PATHNAME', 'diskconn_sample_bigint'
	LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_sample(regclass, anyelement, float8) IS
	'a random one of the rows that touch a disk';

CREATE FUNCTION dc_sample(tbl regclass, location anyelement, radius float8, key_type uuid)
	RETURNS uuid
	AS 'MODULE_PATHNAME', 'diskconn_sample_uuid'
	LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_sample(regclass, anyelement, float8, uuid) IS
	'a random one of the rows that touch a disk';

CREATE FUNCTION dc_sample(tbl regclass, location anyelement, radius float8, key_type text)
	RETURNS text
	AS 'MODULE_PATHNAME', 'diskconn_sample_text'
	LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_sample(regclass, anyelement, float8, text) IS
	'a random one of the rows that touch a disk';

CREATE FUNCTION dc_critical(tbl regclass)
	RETURNS TABLE (key bigint, stranded bigint)
	AS 'MODULE_PATHNAME', 'diskconn_critical_bigint'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_critical(regclass) IS
	'the rows whose loss would split their component';

CREATE FUNCTION dc_critical(tbl regclass, key_type uuid)
	RETURNS TABLE (key uuid, stranded bigint)
	AS 'MODULE_PATHNAME', 'diskconn_critical_uuid'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_critical(regclass, uuid) IS
	'the rows whose loss would split their component';

CREATE FUNCTION dc_critical(tbl regclass, key_type text)
	RETURNS TABLE (key text, stranded bigint)
	AS 'MODULE_PATHNAME', 'diskconn_critical_text'
	LANGUAGE c STABLE PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_critical(regclass, text) IS
	'the rows whose loss would split their component';

CREATE FUNCTION dc_simulate(tbl regclass, remove bigint[])
	RETURNS TABLE (step integer, key bigint, components bigint, largest bigint)
	AS 'MODULE_PATHNAME', 'diskconn_simulate_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_simulate(regclass, bigint[]) IS
	'the state of the table after each of some removals';

CREATE FUNCTION dc_simulate(tbl regclass, remove uuid[])
	RETURNS TABLE (step integer, key uuid, components bigint, largest bigint)
	AS 'MODULE_PATHNAME', 'diskconn_simulate_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_simulate(regclass, uuid[]) IS
	'the state of the table after each of some removals';

CREATE FUNCTION dc_simulate(tbl regclass, remove text[])
	RETURNS TABLE (step integer, key text, components bigint, largest bigint)
	AS 'MODULE_PATHNAME', 'diskconn_simulate_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_simulate(regclass, text[]) IS
	'the state of the table after each of some removals';

CREATE FUNCTION dc_simulate(tbl regclass, remove text)
	RETURNS TABLE (step integer, key text, components bigint, largest bigint)
	AS 'MODULE_PATHNAME', 'diskconn_simulate_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 100 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_simulate(regclass, text) IS
	'the state of the table after each of some removals';

CREATE FUNCTION dc_revealed(cover regclass, clients regclass, remove bigint[])
	RETURNS TABLE (step integer, removed bigint, revealed bigint)
	AS 'MODULE_PATHNAME', 'diskconn_revealed_bigint'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_revealed(regclass, regclass, bigint[]) IS
	'the clients that each of some removals leaves touching nothing';

CREATE FUNCTION dc_revealed(cover regclass, clients regclass, remove uuid[])
	RETURNS TABLE (step integer, removed uuid, revealed uuid)
	AS 'MODULE_PATHNAME', 'diskconn_revealed_uuid'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_revealed(regclass, regclass, uuid[]) IS
	'the clients that each of some removals leaves touching nothing';

CREATE FUNCTION dc_revealed(cover regclass, clients regclass, remove text[])
	RETURNS TABLE (step integer, removed text, revealed text)
	AS 'MODULE_PATHNAME', 'diskconn_revealed_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_revealed(regclass, regclass, text[]) IS
	'the clients that each of some removals leaves touching nothing';

CREATE FUNCTION dc_revealed(cover regclass, clients regclass, remove text)
	RETURNS TABLE (step integer, removed text, revealed text)
	AS 'MODULE_PATHNAME', 'diskconn_revealed_text'
	LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100000 ROWS 1000 SUPPORT dc_plan;
COMMENT ON FUNCTION dc_revealed(regclass, regclass, text) IS
	'the clients that each of some removals leaves touching nothing';

--
-- Without an index
--

-- It reads spatial_ref_sys.
CREATE FUNCTION dc_cluster(location anyelement, radius float8) RETURNS integer
	AS 'MODULE_PATHNAME', 'diskconn_cluster'
	LANGUAGE c WINDOW STABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION dc_cluster IS 'numbers the components of a window partition from 0';
