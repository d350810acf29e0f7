-- How the soak's clients compare an index's answers with the right ones.

-- Like wrong_answers(), but with groups, time and density, and reading rows and answers in one statement:
-- beside ATTACH or DETACH, two statements under one snapshot may scan different partitions.
CREATE FUNCTION wrong_answers_at_once(tbl text, group_by text, day text = '0', min_points int = 1)
RETURNS bigint
STABLE LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
	seen record;
	a int[];
	b int[];
BEGIN
	EXECUTE format('SELECT array_agg(id) AS keys, array_agg(x) AS xs, array_agg(y) AS ys,
			array_agg(r) AS rs, array_agg(g) AS groups, array_agg(day) AS days, min(id) AS first,
			array_agg(dc_component(%1$L, id)) AS components,
			array_agg(dc_component_size(%1$L, id)) AS sizes,
			array_agg(dc_connected(%1$L, id, first)) AS connected,
			dc_component_count(%1$L) AS count
		FROM (SELECT id, x, y, r, rank() OVER (ORDER BY %2$s) AS g, %3$s AS day, min(id) OVER () AS first
			FROM %1$I WHERE r IS NOT NULL) AS disks', tbl, group_by, day) INTO seen;

	WITH disks AS (
		SELECT * FROM unnest(seen.keys, seen.xs, seen.ys, seen.rs, seen.groups, seen.days)
			AS d (id, x, y, r, g, day)),
	pairs AS (
		SELECT p.id AS p, q.id AS q, count(*) OVER (PARTITION BY p.id) >= min_points AS p_is_core,
			count(*) OVER (PARTITION BY q.id) >= min_points AS q_is_core
		FROM disks AS p JOIN disks AS q ON p.g = q.g AND abs(p.day - q.day) <= 1
		WHERE sqrt((p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y)) <= p.r + q.r)
	SELECT array_agg(p), array_agg(q) INTO a, b
	FROM (SELECT p, q FROM pairs WHERE p_is_core AND q_is_core AND p <= q
		UNION ALL
		SELECT p, min(q) FROM pairs WHERE q_is_core AND NOT p_is_core GROUP BY p) AS links;

	RETURN (
		SELECT count(*) FILTER (WHERE answer IS DISTINCT FROM component
				OR answered_size IS DISTINCT FROM size
				OR connected IS DISTINCT FROM (component = CASE WHEN seen.first = ANY (a) THEN seen.first END))
			+ (seen.count <> count(*) FILTER (WHERE id = component))::int
		FROM unnest(seen.keys, seen.components, seen.sizes, seen.connected)
				AS answers (id, answer, answered_size, connected)
			LEFT JOIN (SELECT *, count(*) OVER (PARTITION BY component) AS size
				FROM true_components(ARRAY(SELECT DISTINCT unnest(a)), a, b)) AS truth USING (id));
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
	IF n = 40 THEN
		tbl := (ARRAY[tbl, 'view_40', 'dense_40'])[1 + floor(random() * 3)];
	END IF;

	-- The oracles keep their caches, so they must not be the ones to bring the index up to date.
	IF current_setting('debug_discard_caches') <> '0' THEN
		PERFORM dc_component_count(tbl::regclass);
	END IF;
	IF tbl = 'dense_40' THEN
		wrong := wrong_answers_at_once(tbl, '0', 'id % 3', 3);
	ELSIF n = 45 THEN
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
