-- The explaining and what-if functions against brute force on random tables, for each
-- kind of key, metric and strategy, with and without groups.
\i test/regress/oracle.sql
SET client_min_messages = warning;
SET debug_discard_caches = 0;
CREATE EXTENSION postgis;
RESET debug_discard_caches;
SET jit = off;

-- The components of t without some rows, by transitive closure.
CREATE FUNCTION pieces(gone text[]) RETURNS TABLE (id text, root text)
LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY WITH RECURSIVE reach (first, last) AS (
		SELECT a, a FROM edge WHERE a = b AND a <> ALL (gone)
		UNION
		SELECT first, b FROM reach JOIN edge ON a = last WHERE b <> ALL (gone))
	SELECT last, min(first) FROM reach GROUP BY last;
END $$;

CREATE PROCEDURE expect_same(what text, answer text, truth text)
LANGUAGE plpgsql SET debug_discard_caches = 0 AS $$
DECLARE
	differences bigint;
	size bigint;
BEGIN
	EXECUTE format('WITH x AS (%s), y AS (%s) SELECT (SELECT count(*) FROM y), count(*) FROM
		((TABLE x EXCEPT ALL TABLE y) UNION ALL (TABLE y EXCEPT ALL TABLE x)) d', answer, truth)
	INTO size, differences;
	ASSERT differences = 0, what || ' is wrong';
	ASSERT size > 0, what || ' was not put to the test';
END $$;

CREATE FUNCTION trial(seed float8, key text, place text, grouped boolean, strategy text)
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(seed);
	EXECUTE format($table$
		CREATE TABLE t AS SELECT %s AS id, %s AS at, 600 + 1500 * random() ^ 6 AS r,
			CASE WHEN %L THEN i %% 2 ELSE 0 END AS g, random() AS turn
		FROM generate_series(1, 70) i$table$, key, place, grouped);
	PERFORM dc_create_index('t', 'at', 'r', 'id', strategy => strategy,
		group_by => CASE WHEN grouped THEN 'g'::name END);
	CREATE TABLE pair AS
	SELECT a.id::text AS a, b.id::text AS b, a.g = b.g AS together
	FROM t a JOIN t b ON ST_DWithin(a.at, b.at, a.r + b.r);
	CREATE TABLE edge AS SELECT a, b FROM pair WHERE together;
	CREATE TABLE whole AS SELECT * FROM pieces('{}');
	CREATE TABLE removal AS
	SELECT id::text, row_number() OVER (ORDER BY turn)::int AS step FROM t;

	CALL expect_same('dc_neighbors',
		'SELECT id::text, dc_neighbors(''t'', id)::text FROM t',
		'SELECT a, b FROM edge WHERE a <> b');
	CALL expect_same('dc_touching',
		'SELECT id::text, dc_touching(''t'', at, r, NULL::text) FROM t',
		'SELECT DISTINCT a, dc_component(''t'', b) FROM pair');
	CALL expect_same('dc_sample',
		'SELECT a FROM pair JOIN (SELECT id::text AS a, dc_sample(''t'', at, r, NULL::text) AS b
			FROM t OFFSET 0) s USING (a, b)',
		'SELECT id::text FROM t');
	CALL expect_same('dc_path',
		'SELECT x, y, max(hop) FROM (
			SELECT a.id::text AS x, b.id::text AS y, hop, key::text, lag(key::text, 1, a.id::text)
				OVER (PARTITION BY a.id, b.id ORDER BY hop) AS previous
			FROM t a, t b, dc_path(''t'', a.id, b.id)) p LEFT JOIN edge ON (a, b) = (previous, key)
		GROUP BY x, y HAVING count(a) = count(*) AND (array_agg(key ORDER BY hop DESC))[1] = y',
		'WITH RECURSIVE walk (x, y, hops) AS (
			SELECT a, a, 0 FROM edge UNION
			SELECT x, b, hops + 1 FROM walk JOIN edge ON a = y WHERE hops < 30)
		SELECT x, y, min(hops) FROM walk GROUP BY x, y');
	CALL expect_same('dc_critical',
		'SELECT * FROM dc_critical(''t'', NULL::text)',
		'SELECT lost.id, (sum(size) - max(size))::bigint FROM whole lost, LATERAL (
			SELECT count(*) AS size FROM pieces(ARRAY[lost.id]) p JOIN whole w USING (id)
			WHERE w.root = lost.root GROUP BY p.root) s
		GROUP BY lost.id HAVING count(*) > 1');
	CALL expect_same('dc_simulate',
		'SELECT step, key::text, components, largest
		FROM dc_simulate(''t'', (SELECT array_agg(id ORDER BY turn) FROM t))',
		'SELECT step, id, count(size), coalesce(max(size), 0) FROM removal r LEFT JOIN LATERAL (
			SELECT count(*) AS size
			FROM pieces((SELECT array_agg(id) FROM removal WHERE step <= r.step)) GROUP BY root) s
		ON true GROUP BY step, id');
	CALL expect_same('dc_revealed',
		'SELECT step, removed::text, revealed::text
		FROM dc_revealed(''t'', ''t'', (SELECT array_agg(id ORDER BY turn) FROM t))',
		'SELECT DISTINCT ON (a) step, id, a FROM edge JOIN removal ON id = b ORDER BY a, step DESC');
	CALL expect_same('dc_cluster',
		'SELECT array_agg(id ORDER BY id) FROM (
			SELECT id::text, g, dc_cluster(at, r) OVER (PARTITION BY g) AS c FROM t) s GROUP BY g, c',
		'SELECT array_agg(id ORDER BY id) FROM whole GROUP BY root');
	DROP TABLE t, pair, edge, whole, removal;
	RETURN 'agrees';
END $$;

\set plane 'ST_MakePoint(15000 * random(), 15000 * random())'
\set antimeridian 'ST_MakePoint(179.93 + 0.14 * random(), 0.14 * random())::geography'
\set pole 'ST_MakePoint(360 * random() - 180, 90 - 0.08 * sqrt(random()))::geography'
SELECT trial(0.1, 'i', :'plane', false, 'dynamic');
SELECT trial(0.2, 'md5(i::text)::uuid', :'plane', true, 'incremental');
SELECT trial(0.3, 'md5(i::text)', :'plane', false, 'decremental');
SELECT trial(0.4, 'md5(i::text)', :'antimeridian', true, 'dynamic');
SELECT trial(0.5, 'i', :'pole', false, 'incremental');
SELECT trial(0.6, 'md5(i::text)::uuid', :'antimeridian', true, 'decremental');

-- A location must have the index's type and SRID.
CREATE TABLE t (id int PRIMARY KEY, at geometry(Point, 32631));
INSERT INTO t VALUES (1, 'SRID=32631;POINT(0 0)');
SELECT dc_create_index('t', 'at', fixed_radius => 1);
SELECT dc_touching('t', 'SRID=32631;POINT(2 0)'::geometry, 1);
SELECT count(*) FROM dc_touching('t', 'POINT EMPTY'::geometry, 1);
SELECT dc_touching('t', 'SRID=32632;POINT(2 0)'::geometry, 1);
SELECT dc_touching('t', 'SRID=32631;LINESTRING(0 0, 1 1)'::geometry, 1);
SELECT dc_touching('t', point(2, 0), 1);
CALL chain('plain', 1);
SELECT dc_revealed('t', 'plain', ARRAY[1]);

-- dc_cluster numbers components as they first appear, and takes no silent degrees.
SELECT array_agg(c) FROM (
	SELECT dc_cluster(p, r) OVER (ORDER BY i) AS c
	FROM (VALUES (1, point(9, 0), 1), (2, NULL, 1), (3, point(0, 0), 1), (4, point(7, 0), 1),
		(5, point(0, 0), NULL), (6, point(50, 0), 0), (7, point(1, 0), 0)) v (i, p, r)) s;
SELECT dc_cluster(g, 1) OVER () FROM (VALUES ('POINT EMPTY'::geometry), ('POINT(0 0)')) v (g);
SELECT dc_cluster('SRID=4326;POINT(0 0)'::geometry, 1) OVER ();
SELECT dc_cluster(g, 1) OVER ()
FROM (VALUES ('SRID=32631;POINT(0 0)'::geometry), ('POINT(0 0)')) v (g);
SELECT dc_cluster(point(0, 0), 'infinity') OVER ();
SELECT dc_cluster(1, 1) OVER ();

-- Degrees are recognised under a datum shift, and beside a height.
INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, proj4text) VALUES
	(990001, 'none', 1, '+proj=longlat +ellps=intl +towgs84=-87,-98,-121'),
	(990002, 'EPSG', 9707, '');
SELECT dc_cluster('SRID=990001;POINT(0 0)'::geometry, 1) OVER ();
SELECT dc_cluster('SRID=990002;POINT(0 0)'::geometry, 1) OVER ();
DROP EXTENSION postgis CASCADE;
