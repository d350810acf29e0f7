CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE EXTENSION IF NOT EXISTS postgis;
CREATE TABLE masts (id int PRIMARY KEY, geom geometry(Point, 32631), range_m float8);
INSERT INTO masts VALUES (1, 'SRID=32631;POINT(0 0)', 600), (2, 'SRID=32631;POINT(1000 0)', 600),
	(3, 'SRID=32631;POINT(9000 0)', 300);
SELECT dc_create_index('masts', 'geom', 'range_m');  -- 3

CREATE VIEW mast_networks AS
SELECT dc_component('masts', id) AS id, count(*) AS masts,
	ST_Multi(ST_Union(ST_Buffer(geom, range_m)))::geometry(MultiPolygon, 32631) AS outline,
	ST_Centroid(ST_Collect(geom))::geometry(Point, 32631) AS centre
FROM masts WHERE dc_component('masts', id) IS NOT NULL GROUP BY 1;

SELECT masts, ST_AsText(centre) FROM mast_networks WHERE id = 1;  -- 2|POINT(500 0)
SELECT count(*) FROM geometry_columns WHERE f_table_name = 'mast_networks' AND srid = 32631;  -- 2
