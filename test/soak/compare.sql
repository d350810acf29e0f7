-- How the soak's clients compare an index's answers with the right ones.

-- Like wrong_answers(), but with groups, and reading rows and answers in one statement:
-- beside ATTACH or DETACH, two statements under one snapshot may scan different partitions.
CREATE FUNCTION wrong_answers_at_once(tbl text, group_by text) RETURNS bigint
STABLE LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
	seen record;
	a int[];
	b int[];
BEGIN
	EXECUTE format('SELECT array_agg(id) AS keys, array_agg(x) AS xs, array_agg(y) AS ys,
			array_agg(r) AS rs, array_agg(g) AS groups, min(id) AS first,
			array_agg(dc_component(%1$L, id)) AS components,
			array_agg(dc_component_size(%1$L, id)) AS sizes,
			array_agg(dc_connected(%1$L, id, first)) AS connected,
			dc_component_count(%1$L) AS count
		FROM (SELECT id, x, y, r, rank() OVER (ORDER BY %2$s) AS g, min(id) OVER () AS first
			FROM %1$I WHERE r IS NOT NULL) AS disks', tbl, group_by) INTO seen;

	WITH disks AS (
		SELECT * FROM unnest(seen.keys, seen.xs, seen.ys, seen.rs, seen.groups) AS d (id, x, y, r, g))
	SELECT array_agg(p.id), array_agg(q.id) INTO a, b
	FROM disks AS p JOIN disks AS q ON p.g = q.g AND p.id < q.id
	WHERE sqrt((p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y)) <= p.r + q.r;

	RETURN (
		SELECT count(*) FILTER (WHERE seen.components[i] IS DISTINCT FROM component
				OR seen.sizes[i] IS DISTINCT FROM size
				OR seen.connected[i] IS DISTINCT FROM (component = seen.first))
			+ (seen.count <> count(*) FILTER (WHERE id = component))::int
		FROM (SELECT *, count(*) OVER (PARTITION BY component) AS size,
				array_position(seen.keys, id) AS i
			FROM true_components(seen.keys, a, b)) AS truth);
END $$;

-- The attributes of type tenant, once an ALTER TYPE that is under way has ended.
CREATE FUNCTION tenant_attributes(OUT attributes text) STABLE LANGUAGE plpgsql AS $$
BEGIN
	PERFORM pg_relation_size('tenant');
	EXECUTE $q$ SELECT jsonb_populate_record(NULL::tenant, '{}')::text $q$ INTO attributes;
END $$;

-- The verdicts go to the server's log, where a rollback or a crash cannot lose them.
CREATE FUNCTION compare(n int) RETURNS void STABLE LANGUAGE plpgsql AS $$
DECLARE
	tbl text := 'sites_' || n;
	attributes text;
	wrong bigint;
	repeated bigint;
BEGIN
	IF n = 40 AND random() < 0.5 THEN
		tbl := 'view_40';
	END IF;
	IF n = 45 THEN
		attributes := tenant_attributes();
		wrong := wrong_answers_at_once(tbl, 'g');

		-- ALTER TYPE changes what "=" means even in mid-statement, so no answer is the right one.
		IF tenant_attributes() <> attributes THEN
			RETURN;
		END IF;
	ELSIF n = 1500 OR (n <> 40 AND random() < 0.1) THEN
		-- Slower on a small table, but it asks with a parameter where the other has a constant.
		wrong := wrong_answers(tbl::regclass);
	ELSE
		wrong := wrong_answers_at_once(tbl, '0');
	END IF;
	RAISE LOG 'compared %: % wrong', tbl, wrong;
EXCEPTION WHEN unique_violation THEN
	-- An old snapshot sees a key twice after inserting one that another has deleted.
	EXECUTE format('SELECT count(*) - count(DISTINCT id) FROM %I', tbl) INTO repeated;
	IF repeated = 0 THEN
		RAISE;
	END IF;
END $$;
