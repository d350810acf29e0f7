-- PostGIS locations, in the plane and on the globe.
\i test/regress/oracle.sql
CREATE SCHEMA "G I S";
SET debug_discard_caches = 0;
CREATE EXTENSION postgis SCHEMA "G I S";
RESET debug_discard_caches;
SET search_path = test, public, "G I S";
\set planar '''ST_DWithin(a.g, b.g, a.r + b.r) AND NOT ST_IsEmpty(a.g) AND NOT ST_IsEmpty(b.g)'''
\set globe '''ST_DWithin(a.g::geography, b.g::geography, a.r + b.r)'''

-- Values as they come.  An untyped column takes its SRID from its rows.
CREATE TABLE t (id integer PRIMARY KEY, g geometry, r float8 DEFAULT 1);
INSERT INTO t VALUES (1, NULL), (2, 'POINT EMPTY'), (3, 'SRID=32631;POINT(0 0)'),
	(4, 'SRID=32631;POINT Z (2 0 500)'), (5, 'SRID=32631;POINT M (4 0 500)');
SELECT dc_create_index('t', 'g', 'r');
INSERT INTO t VALUES (6, 'SRID=32631;POINT ZM (6 0 1 2)'), (7, 'SRID=32631;MULTIPOINT(8 0)'),
	(8, 'SRID=32631;MULTIPOINT Z (10 0 7)'), (9, postgis_addbbox('SRID=32631;POINT(12 0)')),
	(10, 'SRID=32631;POINT(14.001 0)'), (11, 'SRID=32631;MULTIPOINT EMPTY'),
	(12, 'GEOMETRYCOLLECTION EMPTY'), (13, 'SRID=32631;POLYGON EMPTY');
SELECT checked('t', :planar), dc_verify('t');
SELECT metric, srid, sites, left_out FROM dc_indexes;

INSERT INTO t VALUES (20, 'SRID=32631;LINESTRING(0 0, 1 1)');
INSERT INTO t VALUES (20, 'SRID=32631;MULTIPOINT(0 0, 1 1)');
INSERT INTO t VALUES (20, 'SRID=32631;CIRCULARSTRING(0 0, 1 1, 2 0)');
INSERT INTO t VALUES (20, 'SRID=3857;POINT(0 0)');
INSERT INTO t VALUES (20, 'POINT(0 0)');
INSERT INTO t VALUES (20, ST_SetSRID(ST_MakePoint('NaN', 'NaN'), 32631));
SELECT dc_drop_index('t');
SELECT dc_create_index('t', 'g', 'r', metric => 'geodesic');
DROP TABLE t;

-- No silent degrees, whether the SRID is declared or found.
CREATE DOMAIN place AS geometry(Point, 4269);
CREATE TABLE t (id integer PRIMARY KEY, g place, untyped geometry, geog geography, r float8);
INSERT INTO t SELECT i, ST_Point(i, 0, 4269), ST_Point(i, 0, 4326), ST_Point(i, 0), 0.5
FROM generate_series(1, 3) i;
SELECT dc_create_index('t', 'g', 'r');
SELECT dc_create_index('t', 'untyped', 'r');
SELECT dc_create_index('t', 'geog', 'r', metric => 'planar');
SELECT dc_create_index('t', 'g', 'r', metric => 'planar');
SELECT checked('t', :planar);
SELECT dc_drop_index('t');

-- Looking an SRID up does not depend on search_path.
CREATE FUNCTION never(integer, integer) RETURNS boolean LANGUAGE sql AS 'SELECT false';
CREATE OPERATOR = (leftarg = integer, rightarg = integer, function = never);
CREATE TABLE spatial_ref_sys (decoy text);
BEGIN;
SET LOCAL search_path = test, pg_catalog;
SELECT public.dc_create_index('t', 'g', 'r', metric => 'geodesic');
COMMIT;
DROP TABLE spatial_ref_sys;
DROP OPERATOR test.= (integer, integer);
SELECT checked('t', :globe);
UPDATE t SET g = ST_Point(50, 100, 4269) WHERE id = 1;
DROP TABLE t;

-- A type of the same name is not PostGIS's.
CREATE TYPE test.geometry AS (x integer);
CREATE TABLE t (id integer PRIMARY KEY, g test.geometry);
SELECT dc_create_index('t', 'g', fixed_radius => 1);
DROP TABLE t;
DROP TYPE test.geometry;

-- Pairs whose radii add up to their distance, a hair less or a hair more: around both
-- poles, across the antimeridian, and anywhere.  Half of them arrive after the index.
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (930100, '+proj=longlat +R=1737400');
CREATE FUNCTION near_ties(type text, srid integer, seed float8) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	touch text := 'ST_DWithin(a.g::geography, b.g::geography, a.r + b.r)';
BEGIN
	PERFORM setseed(seed);
	CREATE TABLE pairs AS
	SELECT i, ST_Point(x, y, srid) AS a,
		ST_Point(x + (random() - 0.5) * spread, greatest(-90, least(90, y + random() / 500)), srid) AS b
	FROM (
		SELECT i, CASE i % 4 WHEN 2 THEN 180 - random() / 1000 ELSE random() * 360 END AS x,
			CASE i % 4 WHEN 0 THEN 90 - random() / 5 WHEN 1 THEN random() / 5 - 90
				ELSE random() * 170 - 85 END AS y,
			CASE WHEN i % 4 < 2 THEN 1 ELSE 0.01 END AS spread
		FROM generate_series(1, 80) i) AS s;
	CREATE TABLE disks AS
	SELECT 2 * i + side AS id, CASE side WHEN 0 THEN a ELSE b END AS g,
		ST_Distance(a::geography, b::geography) / 2 * (1 + (i % 3 - 1) * 1e-7 + 1e-9) AS r
	FROM pairs, generate_series(0, 1) side;

	EXECUTE format('CREATE TABLE t (id integer PRIMARY KEY, g %s(Point, %s), r float8)', type, srid);
	INSERT INTO t SELECT * FROM disks WHERE id % 4 < 2 OR id % 7 = 0;
	PERFORM dc_create_index('t', 'g', 'r', metric => 'geodesic');
	INSERT INTO t SELECT * FROM disks ON CONFLICT DO NOTHING;
	PERFORM checked('t', touch), dc_verify('t');

	-- A third of the pairs just miss, and a few pairs meet others.
	ASSERT dc_component_count('t') BETWEEN 95 AND 107;
	DROP TABLE pairs, disks, t;
	RETURN 'agrees with ST_DWithin';
END $$;
SET client_min_messages = warning;
SELECT near_ties('geography', 4326, 0.1);
SELECT near_ties('geometry', 4326, 0.2);
SELECT near_ties('geography', 4267, 0.3);
SELECT near_ties('geography', 930100, 0.4);

-- Ties to the last bit.  Bisection finds the two neighbouring distances between which
-- ST_DWithin changes its mind.  On a sphere that can depend on which point comes first.
CREATE FUNCTION threshold(a geography, b geography, OUT short float8, OUT enough float8)
LANGUAGE plpgsql AS $$
DECLARE
	middle float8;
BEGIN
	short := ST_Distance(a, b) * 0.999;
	enough := ST_Distance(a, b) * 1.001;
	LOOP
		middle := (short + enough) / 2;
		EXIT WHEN middle IN (short, enough);
		IF ST_DWithin(a, b, middle) THEN enough := middle; ELSE short := middle; END IF;
	END LOOP;
END $$;
CREATE FUNCTION exact_ties(srid integer, OUT pairs bigint, OUT wrong bigint) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.5);
	SET LOCAL debug_discard_caches = 0;
	CREATE TABLE ends AS
	SELECT i, ST_Point(x, y, srid)::geography AS a,
		ST_Point(x + random() * spread, least(90, y + random() * spread), srid)::geography AS b
	FROM (SELECT i, random() * 360 AS x, random() * 180 - 90 AS y, 10 ^ (i % 8 - 5) AS spread
		FROM generate_series(1, 200) i) AS s;
	CREATE TABLE t AS
	SELECT 3 * i + n AS id, i, g, r
	FROM ends, threshold(a, b) ab, threshold(b, a) ba, LATERAL (
		VALUES (0, a, 0), (1, b, least(ab.short, ba.short)), (2, b, greatest(ab.enough, ba.enough))
	) AS disks (n, g, r);
	RESET debug_discard_caches;
	PERFORM dc_create_index('t', 'g', 'r', 'id', group_by => 'i');
	SET LOCAL debug_discard_caches = 0;
	SELECT count(*), count(*) FILTER (WHERE ARRAY(SELECT dc_neighbors('t', 3 * i)) <> ARRAY[3 * i + 2::bigint])
	INTO pairs, wrong FROM ends;
	RESET debug_discard_caches;
	DROP TABLE ends, t;
END $$;
SELECT srid, pairs, wrong FROM unnest(ARRAY[4326, 4267, 930100]) srid, exact_ties(srid);

-- Points that PostGIS takes for one, and points just too far apart for that.
CREATE TABLE t (id serial PRIMARY KEY, g point, r float8 DEFAULT 0);
INSERT INTO t (g) VALUES ('(10,20)'), (point(10 + 2e-12, 20)), (point(10 - 4e-12, 20)),
	('(30,40)'), (point(30, 40 + 2e-12)), (point(30, 40 - 4e-12)),
	('(180,50)'), (point(180 + 5e-11, 50)), (point(180 + 2e-10, 50)), (point(-180 - 5e-11, 50));
SELECT dc_create_index('t', 'g', 'r', metric => 'geodesic');
\set points '''ST_DWithin(a.g::geometry::geography, b.g::geometry::geography, a.r + b.r)'''
SELECT checked('t', :points);
DROP TABLE t;

-- Every way to spell a place, and disks wider than a hemisphere.
CREATE TABLE t (id integer PRIMARY KEY, g point, r float8);
INSERT INTO t VALUES (1, '(0,90)', 0.001), (2, '(123,90)', 0.001), (3, '(180,10)', 0.001),
	(4, '(-180,10)', 0.001), (5, '(350,-5)', 0.001), (6, '(-10,-5)', 0.001), (7, '(0,-90)', 0);
SELECT dc_create_index('t', 'g', 'r', metric => 'geodesic');
SELECT checked('t', :points);
UPDATE t SET r = 15e6 WHERE id = 7;
SELECT checked('t', :points);
UPDATE t SET r = 21e6 WHERE id = 7;
SELECT checked('t', :points);
DROP TABLE t;

-- On the globe, a geometry with no SRID is WGS 84.
CREATE TABLE t (id integer PRIMARY KEY, g geometry, r float8);
SELECT dc_create_index('t', 'g', 'r', metric => 'geodesic');
INSERT INTO t VALUES (1, 'POINT(0 0)', 55660), (2, 'SRID=4326;POINT(1 0)', 55660);
SELECT checked('t', :globe), srid FROM dc_indexes;
DROP TABLE t;

-- So is a geography, to dc_cluster.  A degree of the equator is 111,319.5 m.
SELECT r, dc_cluster(ST_SetSRID(ST_Point(x, 0)::geography, srid), r) OVER (PARTITION BY r ORDER BY x)
FROM (VALUES (0, 0), (1, 0), (2, 4326)) points (x, srid), (VALUES (55659), (55660)) radii (r);

-- Each partition has its own SRID, which binds the rows that are left out too.
SELECT part, dc_cluster(ST_Point(x, 0, srid)::geography, 20000) OVER (PARTITION BY part ORDER BY x)
FROM (VALUES (1, 930100), (2, 4326), (3, 930100)) parts (part, srid), generate_series(0, 1) x;
SELECT dc_cluster(ST_Point(0, 0, srid), r) OVER () FROM (VALUES (3857, NULL), (32631, 1)) v (srid, r);

-- An untyped column that is empty takes the SRID of its first rows, whoever writes them.
CREATE TABLE t (id integer PRIMARY KEY, g geometry, r float8 DEFAULT 1);
SELECT dc_create_index('t', 'g', 'r');
CREATE TABLE other AS SELECT 1 AS id, ST_Point(0, 0, 3857) AS g;
SELECT dc_create_index('other', 'g', key => 'id', fixed_radius => 1);
SELECT dc_sample('t', g, 1), ARRAY(SELECT dc_touching('t', g, 1)) AS touching,
	ARRAY(SELECT dc_revealed('t', 'other', ARRAY[1])) AS as_cover,
	ARRAY(SELECT dc_revealed('other', 't', ARRAY[1])) AS as_clients
FROM other;
BEGIN;
INSERT INTO t VALUES (1, 'POINT(0 0)');
SAVEPOINT asking;
SELECT dc_sample('t', g, 1) FROM other;
ROLLBACK TO asking;
SELECT dc_revealed('t', 'other', ARRAY[1]);
ROLLBACK;
DROP TABLE other;
INSERT INTO t VALUES (1, 'SRID=4326;POINT(0 0)');
INSERT INTO t VALUES (1, 'SRID=3857;POINT(0 0)'), (2, 'SRID=32631;POINT(2 0)');
BEGIN;
INSERT INTO t VALUES (1, 'SRID=3857;POINT(0 0)');
SELECT checked('t', :planar), srid FROM dc_indexes;
ROLLBACK;
BEGIN;
INSERT INTO t VALUES (1, 'POINT(0 0)');
INSERT INTO t VALUES (2, 'SRID=3857;POINT(0 0)');
ROLLBACK;
CREATE ROLE regress_writer;
GRANT INSERT ON t TO regress_writer;
SET ROLE regress_writer;
INSERT INTO t VALUES (1, NULL), (2, 'SRID=32631;POINT(0 0)'), (3, 'SRID=32631;POINT(2 0)');
RESET ROLE;
SELECT checked('t', :planar), srid FROM dc_indexes;
DELETE FROM t;
INSERT INTO t VALUES (1, 'SRID=3857;POINT(0 0)');
DROP TABLE t;
DROP ROLE regress_writer;

-- Rows that come in past the trigger leave it to dc_reindex.
CREATE TABLE t (id integer, g geometry, r float8) PARTITION BY RANGE (id);
SELECT dc_create_index('t', 'g', 'r', 'id');
CREATE TABLE part AS SELECT i AS id, ST_Point(i, 0, 3857) AS g, 1::float8 AS r FROM generate_series(1, 2) i;
ALTER TABLE t ATTACH PARTITION part DEFAULT;
SELECT dc_component_count('t');
SELECT dc_reindex('t');
SELECT checked('t', :planar), srid FROM dc_indexes;
DROP TABLE t;

-- The first rows settle the spheroid too: a degree on the Moon is 30,323 m.
CREATE TABLE t (id integer PRIMARY KEY, g geography, r float8);
SELECT dc_create_index('t', 'g', 'r');
INSERT INTO t VALUES (1, 'SRID=930100;POINT(0 0)', 15162), (2, 'SRID=930100;POINT(1 0)', 15162),
	(3, 'SRID=930100;POINT(2 0)', 15161);
SELECT checked('t', :globe), srid FROM dc_indexes;
DROP TABLE t;

DROP SCHEMA "G I S" CASCADE;
