-- min_points, alone and with a limit on time, against the definition.
\i test/regress/oracle.sql

-- Rows 2 and 5 are core, with three neighbors each.  Row 7 touches both, and row 9 none.
CREATE TABLE t (id integer PRIMARY KEY, p point, r float8 DEFAULT 0.5);
INSERT INTO t VALUES (1, '(2,1)'), (2, '(0,0)'), (3, '(0,1)'), (4, '(0,-1)'), (5, '(2,0)'),
	(6, '(2,-1)'), (7, '(1,0)'), (8, '(0,2)'), (9, '(9,9)');
SELECT dc_create_index('t', 'p', 'r', min_points => 4, strategy => 'incremental');
SELECT id, dc_is_core('t', id), dc_component('t', id), dc_component_size('t', id),
	dc_cluster(p, r, 4) OVER (ORDER BY id)
FROM t ORDER BY id;
SELECT * FROM dc_components('t') ORDER BY 1;
SELECT array_agg(m ORDER BY m) FROM dc_members('t', 7) AS m;
SELECT dc_connected('t', 7, 5), dc_connected('t', 9, 9), dc_is_core('t', 99), (SELECT count(*) FROM dc_members('t', 8));
SELECT array_agg(n ORDER BY n) FROM dc_neighbors('t', 3) AS n;
SELECT array_agg(n ORDER BY n) FROM dc_neighbors('t', 8) AS n;
SELECT array_agg(key ORDER BY hop) FROM dc_path('t', 3, 7);
SELECT count(*) FROM dc_path('t', 7, 5);
SELECT min_points, strategy, active_strategy, sites FROM dc_indexes;
SELECT dc_index_definition('t');
SELECT * FROM dc_critical('t');
SELECT * FROM dc_simulate('t', '{2}'::bigint[]);

-- A border row goes over to the other core row when the first stops being one.
DELETE FROM t WHERE id = 4;
SELECT dc_component('t', 7), dc_component('t', 2), dc_component_size('t', 1), dc_verify('t'), builds('t');
SELECT dc_drop_index('t');

SELECT dc_create_index('t', 'p', 'r', min_points => 0);
SELECT dc_cluster(p, r, 0) OVER () FROM t;
SELECT dc_cluster(p, r, id) OVER () FROM t;
SELECT dc_cluster(p, r, 1, now(), '-1 s') OVER () FROM t;
SELECT dc_cluster(p, r, 1, now(), id * interval '1 s') OVER () FROM t;
SELECT dc_cluster(p, r, 1, 'infinity', '1 s') OVER () FROM t;
SELECT count(c) FROM (SELECT dc_cluster(p, r, 1, NULL, '1 s') OVER () AS c FROM t) AS s;
SELECT dc_create_index('t', 'p', 'r', min_points => 2147483647), dc_component_count('t');
SELECT dc_drop_index('t');
SELECT dc_create_index('t', 'p', 'r'), dc_is_core('t', 9);
DROP TABLE t;

-- Fails unless every answer about table t is what the definition gives.  "touch" is a
-- condition on rows a and b, and "labels" a call of dc_cluster with its window.
CREATE FUNCTION check_density(min_points integer, touch text, labels text) RETURNS void
STABLE LANGUAGE plpgsql SET jit = off SET debug_discard_caches = 0 AS $$
DECLARE
	wrong text;
BEGIN
	EXECUTE format($query$
		WITH RECURSIVE
		edge AS MATERIALIZED (SELECT a.id AS a, b.id AS b FROM t a JOIN t b ON %s),
		degree AS MATERIALIZED (
			SELECT a AS id, count(*) >= $1 AS core, array_agg(b::text ORDER BY b::text) FILTER (WHERE a <> b) AS neighbors
			FROM edge GROUP BY a),
		link AS MATERIALIZED (
			SELECT a, b FROM edge JOIN degree p ON p.id = a JOIN degree q ON q.id = b WHERE p.core AND q.core),
		reach (root, id) AS (
			SELECT a, a FROM link GROUP BY a HAVING bool_and(a <= b)
			UNION
			SELECT root, b FROM reach JOIN link ON a = id),
		cores AS (SELECT id, min(root) AS root FROM reach GROUP BY id),
		hosts AS (SELECT DISTINCT ON (a) a AS id, root FROM edge JOIN cores ON id = b ORDER BY a, a <> b, b),
		truth AS (SELECT id, min(id) OVER same AS component, count(*) OVER same AS size
			FROM hosts WINDOW same AS (PARTITION BY root)),
		labelled AS (SELECT id, g, %s AS label FROM t)
		SELECT concat_ws(', ',
			'key ' || min(id) FILTER (WHERE
				dc_component('t', id::text) IS DISTINCT FROM component::text OR
				dc_component_size('t', id::text) IS DISTINCT FROM size OR
				dc_connected('t', id::text, component::text) IS DISTINCT FROM (size > 0) OR
				dc_is_core('t', id::text) IS DISTINCT FROM core OR
				(SELECT count(*) FROM dc_members('t', id::text)) <> coalesce(size, 0) OR
				(SELECT array_agg(n ORDER BY n) FROM dc_neighbors('t', id::text) AS n) IS DISTINCT FROM neighbors),
			'path of ' || min(id) FILTER (WHERE size > 0 AND (
				SELECT bool_and(dc_is_core('t', key) OR key IN (id::text, component::text))
				FROM dc_path('t', id::text, component::text)) IS NOT TRUE),
			'label of ' || min(id) FILTER (WHERE first IS DISTINCT FROM component),
			CASE WHEN dc_component_count('t') <> count(DISTINCT component) THEN 'count' END,
			CASE WHEN EXISTS (SELECT component::text, size FROM truth EXCEPT SELECT * FROM dc_components('t', NULL::text))
				THEN 'list' END)
		FROM (SELECT id, CASE WHEN label IS NOT NULL THEN min(id) OVER (PARTITION BY g, label) END AS first
			FROM labelled) AS l LEFT JOIN degree USING (id) LEFT JOIN truth USING (id)$query$, touch, labels)
	INTO wrong USING min_points;
	ASSERT wrong = '', 'WRONG ANSWER: ' || wrong;
	PERFORM dc_verify('t');
END $$;

-- Places, radii and times come from small sets, so that ties are common.  On the globe
-- the rows lie along the equator, across the date line, and no distance is near a tie.
-- A cursor keeps the first snapshot, and is read last.
SELECT setseed(0.5);
CREATE PROCEDURE history(min_points integer, hours integer = NULL, groups integer = 1,
	globe boolean = false, key_type text = 'integer')
LANGUAGE plpgsql AS $$
DECLARE
	fresh text := format('%s, (ARRAY[0, 0.5, 0.5, 0.5, 0.75, 1, 1, 4, NULL])[1 + floor(random() * 8.2)] * %s,
		timestamptz ''1999-12-31 20:00+0'' + floor(random() * 8) * interval ''1 hour'', floor(random() * %s)',
		CASE WHEN globe THEN 'point(179.96 + floor(random() * 80) / 1000, 0)'
			ELSE 'point(floor(random() * 14), floor(random() * 7))' END,
		CASE WHEN globe THEN 112 ELSE 1 END, groups);
	add text := format('INSERT INTO t SELECT n, %s FROM generate_series(1, 90) AS n
		WHERE random() < $1 ON CONFLICT DO NOTHING', fresh);
	gap interval := hours * interval '1 hour';
	touch text := concat(CASE WHEN globe THEN 'abs(a.p[0] - b.p[0]) * 111319.49' ELSE 'sqrt((a.p[0] - b.p[0]) ^ 2 + (a.p[1] - b.p[1]) ^ 2)' END,
		' <= a.r + b.r AND a.g = b.g', ' AND greatest(a.at - b.at, b.at - a.at) <= ' || quote_literal(gap));
	labels text := format('dc_cluster(%s, r, %s %s) OVER (PARTITION BY g ORDER BY id)',
		CASE WHEN globe THEN 'point(p[0] * 111319.49, 0)' ELSE 'p' END, min_points, ', at, ' || quote_literal(gap));
	past refcursor;
	answer record;
BEGIN
	EXECUTE format('CREATE TABLE t (id %s PRIMARY KEY, p point, r float8, at timestamptz, g integer)', key_type);
	EXECUTE add USING 0.7;
	PERFORM dc_create_index('t', 'p', 'r', min_points => min_points, max_gap => gap,
		time_column => CASE WHEN hours IS NOT NULL THEN 'at' END, group_by => CASE WHEN groups > 1 THEN 'g' END,
		metric => CASE WHEN globe THEN 'geodesic' END);
	COMMIT;
	FOR round IN 1..12 LOOP
		IF round > rounds(12) THEN
			SET debug_discard_caches = 0;
		END IF;
		OPEN past FOR EXECUTE 'SELECT check_density($1, $2, $3)' USING min_points, touch, labels;
		DELETE FROM t WHERE random() < 0.05;
		EXECUTE format('UPDATE t SET (p, r, at, g) = (%s) WHERE random() < 0.05', fresh);
		EXECUTE add USING 0.15;
		PERFORM dc_component_count('t');
		PERFORM check_density(min_points, touch, labels);
		FETCH past INTO answer;
		CLOSE past;
		IF random() < 0.25 THEN
			ROLLBACK;
		ELSE
			COMMIT;
		END IF;
	END LOOP;
	PERFORM check_density(min_points, touch, labels);
	SET debug_discard_caches = 0;
	RAISE NOTICE 'several components: %, border rows: %, noise: %', dc_component_count('t') > 1,
		EXISTS (SELECT FROM t WHERE NOT dc_is_core('t', id::text) AND dc_component('t', id::text) IS NOT NULL),
		EXISTS (SELECT FROM t WHERE NOT dc_is_core('t', id::text) AND dc_component('t', id::text) IS NULL);
	RESET debug_discard_caches;
	DROP TABLE t;
END $$;

CALL history(1, hours => 1);
CALL history(1, hours => 0, groups => 2, globe => true);
CALL history(2, groups => 3);
CALL history(5, groups => 2);
CALL history(9, key_type => 'text');
CALL history(4, hours => 1);
CALL history(4, globe => true);
CALL history(3, hours => 2, groups => 2, globe => true, key_type => 'text');
