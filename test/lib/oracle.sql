-- The right answers, computed without diskconn, for tables with small positive keys.

-- Union-find over the keys and the pairs (a[i], b[i]).  A root is its set's smallest.
CREATE FUNCTION true_components(keys int[], a int[], b int[])
RETURNS TABLE (id int, component int) IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
	parent int[] := ARRAY(SELECT generate_series(1, max(k)) FROM unnest(keys) AS k);
	u int;
	v int;
BEGIN
	FOR i IN 1 .. coalesce(cardinality(a), 0) LOOP
		u := a[i];
		v := b[i];
		WHILE parent[u] <> u LOOP
			parent[u] := parent[parent[u]];
			u := parent[u];
		END LOOP;
		WHILE parent[v] <> v LOOP
			parent[v] := parent[parent[v]];
			v := parent[v];
		END LOOP;
		parent[greatest(u, v)] := least(u, v);
	END LOOP;

	-- Parents are smaller than their children, so one pass upwards flattens the trees.
	FOR k IN 1 .. cardinality(parent) LOOP
		parent[k] := parent[parent[k]];
	END LOOP;
	RETURN QUERY SELECT k, parent[k] FROM unnest(keys) AS k;
END $$;

-- How many of an index's answers differ from those that the keys and pairs imply.
CREATE FUNCTION wrong_answers(tbl regclass, keys int[], a int[], b int[]) RETURNS bigint
STABLE LANGUAGE plpgsql AS $$
BEGIN
	RETURN (
		SELECT count(*) FILTER (WHERE dc_component(tbl, id) IS DISTINCT FROM component
				OR dc_component_size(tbl, id) IS DISTINCT FROM size
				OR dc_connected(tbl, id, first) IS DISTINCT FROM (component = first))
			+ (dc_component_count(tbl) <> count(*) FILTER (WHERE id = component))::int
		FROM (SELECT *, count(*) OVER (PARTITION BY component) AS size,
				min(id) OVER () AS first
			FROM true_components(keys, a, b)) AS truth);
END $$;

-- The same for a planar table (id, x, y, r), whose pairs it finds on a grid.
CREATE FUNCTION wrong_answers(tbl regclass) RETURNS bigint
STABLE LANGUAGE plpgsql SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
	keys int[];
	xs float8[];
	ys float8[];
	rs float8[];
	side float8;
	a int[];
	b int[];
BEGIN
	EXECUTE format('SELECT array_agg(id), array_agg(x), array_agg(y), array_agg(r),
		2 * max(r) + 1 FROM %s WHERE r IS NOT NULL', tbl) INTO keys, xs, ys, rs, side;

	-- A full join cannot be planned as a nested loop, however poor the estimates.
	WITH disks AS (
		SELECT *, floor(x / side) * 1e6 + floor(y / side) AS cell
		FROM unnest(keys, xs, ys, rs) AS d (id, x, y, r)),
	pairs AS MATERIALIZED (
		SELECT p.id AS p, q.id AS q,
			sqrt((p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y)) <= p.r + q.r AS touch
		FROM (disks AS p CROSS JOIN unnest('{0, 1, 999999, 1000000, 1000001}'::float8[]) AS step)
		FULL JOIN disks AS q ON q.cell = p.cell + step)
	SELECT array_agg(p), array_agg(q) INTO a, b FROM pairs WHERE touch AND p <> q;

	RETURN wrong_answers(tbl, keys, a, b);
END $$;
