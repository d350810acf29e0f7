CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE hotspots (id bigint PRIMARY KEY, seen date, lon float8, lat float8);
CREATE INDEX ON hotspots (seen);
SELECT dc_create_index('hotspots', x => 'lon', y => 'lat', fixed_radius => 1000, metric => 'geodesic');  -- 0

CREATE PROCEDURE expire_hotspots(today date) LANGUAGE sql
AS $$ DELETE FROM hotspots WHERE seen <= today - 7 $$;

INSERT INTO hotspots VALUES (1, '2020-01-01', 150.015, -35), (2, '2020-01-05', 150, -35),
	(3, '2020-01-06', 150.03, -35);
SELECT dc_component_count('hotspots');  -- 1

-- The detection between the other two ages out.
CALL expire_hotspots('2020-01-08');
SELECT dc_component_count('hotspots');  -- 2
