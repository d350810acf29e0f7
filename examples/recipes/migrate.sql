CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE EXTENSION IF NOT EXISTS postgis;
CREATE TABLE sensors (id int PRIMARY KEY, geom geometry(Point, 32631));
INSERT INTO sensors
SELECT i, ST_SetSRID(ST_MakePoint(90 * i + 500 * (i / 4), 0), 32631) FROM generate_series(1, 9) i;

-- Before: cluster the whole table, or walk it from one row.
SELECT count(DISTINCT c) FROM (SELECT ST_ClusterDBSCAN(geom, 100, 1) OVER () AS c FROM sensors) s;  -- 3
CREATE VIEW reached_from_4 AS
WITH RECURSIVE reached AS (
	SELECT id, geom FROM sensors WHERE id = 4
	UNION
	SELECT s.id, s.geom FROM reached r JOIN sensors s ON ST_DWithin(r.geom, s.geom, 100))
SELECT id FROM reached;
SELECT array_agg(id ORDER BY id) FROM reached_from_4;  -- {4,5,6,7}

-- After: the radius is half of the distance.
SELECT dc_create_index('sensors', 'geom', fixed_radius => 50);  -- 9
SELECT count(DISTINCT dc_component('sensors', id)) FROM sensors;  -- 3
SELECT array_agg(id ORDER BY id) FROM dc_members('sensors', 4) AS id;  -- {4,5,6,7}
