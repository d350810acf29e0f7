-- A plain implementation of the tracker's rule, for a table whose key is called id.
-- It keeps its own record of the last step, with keys as text.

CREATE TABLE seen_members (key text, cluster bigint, disk text);
CREATE TABLE seen_clusters (cluster bigint, size bigint, born bigint, changed bigint);
CREATE TABLE seen_ids (cluster bigint);
CREATE TABLE seen_step (step bigint);

-- The rows that have a component, with the rank of its id.  "disk" is an expression.
CREATE FUNCTION present_rows(tbl regclass, disk text)
RETURNS TABLE (key text, component bigint, place text) LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		SELECT id::text, min(rank) OVER (PARTITION BY component), place
		FROM (SELECT id, dc_component($1, id::text) AS component, (%s)::text AS place,
				rank() OVER (ORDER BY CASE WHEN pg_typeof(id) = 'text'::regtype THEN id::text END COLLATE "C", id)
			FROM %s) AS ranked
		WHERE component IS NOT NULL$q$, disk, tbl) USING tbl;
END $$;

-- Takes the tracker's tables as they are for the last step.
CREATE PROCEDURE remember_step(tbl regclass, prefix text, disk text) LANGUAGE plpgsql AS $$
BEGIN
	DELETE FROM seen_members;
	DELETE FROM seen_clusters;
	DELETE FROM seen_step;
	EXECUTE format('INSERT INTO seen_members SELECT r.key, cluster, place
		FROM present_rows($1, $2) AS r JOIN %I AS m ON m.key::text = r.key', prefix || '_members')
	USING tbl, disk;
	EXECUTE format('INSERT INTO seen_clusters SELECT cluster, size, born, changed FROM %I',
		prefix || '_clusters');
	INSERT INTO seen_ids SELECT cluster FROM seen_clusters EXCEPT TABLE seen_ids;
	EXECUTE format('INSERT INTO seen_step SELECT last_step FROM %I WHERE cluster = 0',
		prefix || '_tracker');
END $$;

-- Fails unless the tables are what one step from the remembered one makes them, and then
-- remembers that.  Returns the number of its events.
CREATE FUNCTION check_step(tbl regclass, prefix text, disk text) RETURNS bigint
LANGUAGE plpgsql SET jit = off AS $$
DECLARE
	before bigint := (TABLE seen_step);
	now bigint;
	members jsonb;
	clusters text[];
	events text[];
	kept jsonb := '{}';
	overlap record;
	truth record;
BEGIN
	EXECUTE format('SELECT last_step FROM %I WHERE cluster = 0', prefix || '_tracker') INTO now;
	EXECUTE format('SELECT coalesce(jsonb_object_agg(key, cluster), ''{}'') FROM %I',
		prefix || '_members') INTO members;
	EXECUTE format('SELECT ARRAY(SELECT (cluster, size, born, changed)::text FROM %I ORDER BY 1)',
		prefix || '_clusters') INTO clusters;
	EXECUTE format('SELECT ARRAY(SELECT (step, event, source, target, size)::text FROM %I
		WHERE step > $1 ORDER BY 1)', prefix || '_events') INTO events USING before;

	FOR overlap IN
		SELECT cluster, component FROM seen_members JOIN present_rows(tbl, check_step.disk) USING (key)
		GROUP BY 1, 2 ORDER BY count(*) DESC, 1, 2
	LOOP
		IF NOT kept ? overlap.component::text
			AND NOT EXISTS (SELECT FROM jsonb_each(kept) WHERE value::bigint = overlap.cluster) THEN
			kept := kept || jsonb_build_object(overlap.component, overlap.cluster);
		END IF;
	END LOOP;

	-- Any new id will do, so those are taken from the tables.
	WITH present AS MATERIALIZED (SELECT * FROM present_rows(tbl, check_step.disk)),
	component AS MATERIALIZED (
		SELECT component, count(*) AS size, NOT kept ? component::text AS new,
			coalesce((kept -> component::text)::bigint, min((members -> key)::bigint)) AS id,
			array_agg(key || place ORDER BY key) AS rows
		FROM present GROUP BY 1),
	shared AS MATERIALIZED (
		SELECT cluster, component, count(*) AS keys FROM seen_members JOIN present USING (key) GROUP BY 1, 2),
	old AS (
		SELECT cluster, array_agg(key || m.disk ORDER BY key) AS rows FROM seen_members AS m GROUP BY 1),
	event (event, source, target, size) AS (
		SELECT 'appeared', NULL, id, size FROM component WHERE component NOT IN (SELECT component FROM shared)
		UNION ALL
		SELECT 'vanished', cluster, NULL, size FROM seen_clusters WHERE cluster NOT IN (SELECT cluster FROM shared)
		UNION ALL
		SELECT CASE WHEN new THEN 'split' WHEN cluster NOT IN (SELECT id FROM component) THEN 'merged'
			ELSE 'transferred' END, cluster, id, keys
		FROM shared JOIN component USING (component) WHERE cluster <> id)
	SELECT
		(SELECT coalesce(jsonb_object_agg(key, id), '{}') FROM present JOIN component USING (component)) AS members,
		ARRAY(SELECT (id, c.size, coalesce(born, now), CASE WHEN c.rows = old.rows THEN changed ELSE now END)::text
			FROM component AS c LEFT JOIN seen_clusters AS s ON s.cluster = id LEFT JOIN old ON old.cluster = id
			ORDER BY 1) AS clusters,
		ARRAY(SELECT (now, event, source, target, size)::text FROM event ORDER BY 1) AS events,
		EXISTS (SELECT FROM component FULL JOIN old ON cluster = id WHERE component.rows IS DISTINCT FROM old.rows)
			AS changed,
		(SELECT count(*) > count(DISTINCT id) OR bool_or(new AND id IN (TABLE seen_ids)) FROM component) AS reused
	INTO truth;

	ASSERT truth.reused IS NOT TRUE, 'an id was used again';
	ASSERT members = truth.members, format('members %s are not %s', members, truth.members);
	ASSERT clusters = truth.clusters, format('clusters %s are not %s', clusters, truth.clusters);
	ASSERT events = truth.events, format('events %s are not %s', events, truth.events);
	ASSERT now = before + truth.changed::int, format('step %s follows step %s', now, before);
	CALL remember_step(tbl, prefix, disk);
	RETURN cardinality(events);
END $$;
