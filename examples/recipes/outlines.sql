CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE EXTENSION IF NOT EXISTS postgis;
CREATE TABLE buoys (id int PRIMARY KEY, at geography(Point), range_m float8);
SELECT dc_create_index('buoys', 'at', 'range_m'), dc_track('buoys');  -- 0|0

CREATE TABLE networks (
	cluster bigint PRIMARY KEY REFERENCES buoys_clusters ON DELETE CASCADE,
	drawn bigint, centre geography(Point), outline geography(MultiPolygon));

CREATE FUNCTION draw_network() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
	disks geometry;  -- with the radius for a height
	middle geometry;
	plane text;
BEGIN
	SELECT ST_Collect(ST_Force3D(at::geometry, range_m)) INTO disks
	FROM buoys_members JOIN buoys ON id = key WHERE cluster = NEW.cluster;
	middle := ST_Centroid(ST_Force2D(disks)::geography);
	plane := '+proj=aeqd +ellps=WGS84 +lon_0=' || ST_X(middle) || ' +lat_0=' || ST_Y(middle);

	DELETE FROM networks WHERE cluster = NEW.cluster;
	INSERT INTO networks
	SELECT NEW.cluster, NEW.changed, middle,
		ST_Multi(ST_Transform(ST_Union(ST_Buffer(geom, ST_Z(geom))), plane, 4326))
	FROM ST_Dump(ST_Transform(disks, plane));
	RETURN NULL;
END $$;
CREATE TRIGGER draw_network AFTER INSERT OR UPDATE ON buoys_clusters
	FOR EACH ROW EXECUTE FUNCTION draw_network();

-- One network lies across the 180th meridian, and one around the North Pole.
INSERT INTO buoys VALUES (1, 'POINT(179.99 0)', 1500), (2, 'POINT(-179.99 0)', 1500),
	(3, 'POINT(0 89.99)', 1500), (4, 'POINT(180 89.99)', 1500), (5, 'POINT(10 50)', 1000);
SELECT dc_refresh('buoys');
UPDATE buoys SET range_m = 2000 WHERE id = 5;
SELECT dc_refresh('buoys');

-- The map's role has no right to the buoys.
CREATE ROLE map_reader;
GRANT SELECT ON networks TO map_reader;
SET ROLE map_reader;
SELECT array_agg(drawn ORDER BY cluster) FROM networks;  -- {1,1,2}
SELECT array_agg(round(ST_Perimeter(outline) / 1000) ORDER BY cluster) FROM networks;  -- {14,14,13}
SELECT cluster FROM networks WHERE ST_DWithin(centre, 'POINT(180 0)', 1) AND ST_Covers(outline, centre);  -- 1
SELECT cluster FROM networks WHERE ST_DWithin(centre, 'POINT(0 90)', 1) AND ST_Covers(outline, centre);  -- 2
RESET ROLE;
