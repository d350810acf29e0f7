-- What dc_create_index forgives, warns of and suggests.
\i test/regress/oracle.sql
SET client_min_messages = warning;
SET debug_discard_caches = 0;
CREATE EXTENSION postgis;
RESET debug_discard_caches;
RESET client_min_messages;

-- Runs a statement, and then the one that its error's hint ends with.
CREATE FUNCTION follow(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	EXECUTE statement;
	RETURN 'no error';
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	EXECUTE substring(hint FROM 'CREATE VIEW.*');
	RETURN hint;
END $$;

-- Degrees with metres, by the names, by the radii, and by how close the places are.
\set VERBOSITY terse
CREATE TABLE a AS SELECT * FROM (VALUES (1, 10.0, 50.0), (2, 30.0, 20.0)) v(id, lon, lat);
SELECT dc_create_index('a', x => 'lon', y => 'lat', key => 'id', fixed_radius => 5), dc_drop_index('a');
CREATE VIEW nameless AS SELECT id, point(lon, lat) AS p FROM a;
SELECT dc_create_index('nameless', 'p', key => 'id', fixed_radius => 500), dc_drop_index('nameless');
CREATE VIEW town AS SELECT id, ST_Point(9 + lon / 1000, 47 + lat / 1000) AS p FROM a;
SELECT dc_create_index('town', 'p', key => 'id', fixed_radius => 4), dc_drop_index('town');

-- None for small radii, for a metric that was chosen, or for other coordinates.
SELECT dc_create_index('a', x => 'lon', y => 'lat', key => 'id', fixed_radius => 0.1), dc_drop_index('a');
SELECT dc_create_index('nameless', 'p', key => 'id', fixed_radius => 5), dc_drop_index('nameless');
SELECT dc_create_index('nameless', 'p', key => 'id', fixed_radius => 500, metric => 'planar'), dc_drop_index('nameless');
UPDATE a SET lat = 10 * lat;
SELECT dc_create_index('nameless', 'p', key => 'id', fixed_radius => 500);
\set VERBOSITY default

-- Two places 80 m apart.
CREATE TABLE b AS SELECT i AS id, ST_Transform(ST_Project('POINT(10 60)'::geography, 80 * i, 0)::geometry, 3857) AS g
FROM generate_series(0, 1) i;
SELECT dc_create_index('b', 'g', key => 'id', fixed_radius => 50), dc_connected('b', 0, 1);
CREATE VIEW b_metres AS SELECT id, ST_Transform(g, 4326)::geography AS g FROM b;
SELECT dc_create_index('b_metres', 'g', key => 'id', fixed_radius => 50);
SELECT dc_connected('b_metres', 0, 1);

-- A key of several columns.
CREATE TABLE c (device int, seen date, at timestamptz DEFAULT 'epoch', p point, PRIMARY KEY (device, seen, at));
INSERT INTO c (device, seen, p) VALUES (1, '2020-01-01', '(0,0)'), (1, '2020-01-02', '(1,0)');
\if :tables
SELECT dc_create_index('c', 'p', fixed_radius => 1);
\endif
SELECT dc_create_index('c', 'p', key => 'device', fixed_radius => 1);
SELECT follow($$SELECT dc_component('c', 1)$$);
SELECT dc_create_index('c_disks', 'p', key => 'disk_key', fixed_radius => 1);
SELECT * FROM dc_components('c_disks', NULL::text);

-- Lines, text and expressions.
CREATE TABLE d (id int PRIMARY KEY, g geometry(LineString));
SELECT follow($$SELECT dc_create_index('d', 'g', fixed_radius => 1)$$);
SELECT dc_create_index('d_disks', 'disk_location', fixed_radius => 1);
INSERT INTO d VALUES (1, 'LINESTRING(0 0, 2 0)');
SELECT dc_component_count('d_disks');
CREATE TABLE "e ""1""" (id int PRIMARY KEY, geom point, "K m" text, km float8, "Aa" int, "aA" int);
SELECT follow($$SELECT dc_create_index('"e ""1"""', 'geom', 'K m')$$);
ALTER TABLE "e ""1""" RENAME TO e;
SELECT follow($$SELECT dc_create_index('e', 'geom', 'km * 1000')$$);

-- Letter case and misspellings.
SELECT dc_create_index('e', 'gemo', 'km');
SELECT dc_create_index('e', 'geom', 'aa');
SELECT dc_create_index('e', 'geom', 'km', metric => 'geodetic');
SELECT dc_create_index('e', 'geom', 'km', strategy => 'increment');
SELECT dc_create_index('e', 'GEOM', 'Km', group_by => 'k M', metric => 'Geodesic', strategy => 'INCREMENTAL', if_not_exists => true);
SELECT dc_create_index('e', 'geom', 'km', if_not_exists => true);

-- The printed call makes the same index, also around a migration.
SELECT dc_index_definition('e'), dc_index_definition('d');
SELECT dc_index_definition('b') AS call \gset
DROP VIEW b_metres;
\if :tables
SELECT UpdateGeometrySRID('b', 'g', 32631);
\endif
SELECT dc_drop_index('b');
SET client_min_messages = warning;
:call;
SELECT dc_index_definition('b') = :'call';
CREATE TABLE f (id int, p point) PARTITION BY LIST (id);
CREATE TABLE f1 PARTITION OF f DEFAULT;
SELECT dc_create_index('f1', 'p'::name, key => 'id'::text, fixed_radius => 0.1);
\if :tables
ALTER TABLE f ADD other int, ALTER p TYPE geometry USING p::geometry;
\endif

-- A revoke of the signature of 0.1.0 holds for the other too.
BEGIN;
CREATE ROLE regress_creator;
ALTER TABLE d OWNER TO regress_creator;
REVOKE ALL ON FUNCTION dc_create_index(regclass, name, name, name, float8, name, name, text, name, text) FROM PUBLIC;
SET LOCAL ROLE regress_creator;
SELECT dc_create_index('d', 'g', fixed_radius => 1);
ROLLBACK;

-- The first rows of a table that is stored by place do not speak for it.
CREATE TABLE ring AS SELECT i AS id, point(2 * cos(i / 25000.0), 2 * sin(i / 25000.0)) AS p FROM generate_series(1, 30000) AS i;
SELECT dc_create_index('ring', 'p', key => 'id', fixed_radius => 1);
