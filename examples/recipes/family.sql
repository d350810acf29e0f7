CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE detections (id bigint PRIMARY KEY, seen date, lon float8, lat float8);
INSERT INTO detections VALUES (1, '2020-01-01', 150, -35), (2, '2020-01-01', 150.03, -35);
SELECT dc_create_index('detections', x => 'lon', y => 'lat', fixed_radius => 1000, metric => 'geodesic');  -- 2
SELECT dc_track('detections', 'fire');  -- 2

CREATE VIEW fire_ancestry AS
WITH RECURSIVE descent AS (
	SELECT cluster AS fire, cluster AS ancestor, changed AS step FROM fire_clusters
	UNION
	SELECT d.fire, e.source, e.step
	FROM descent AS d JOIN fire_events AS e ON e.target = d.ancestor AND e.step <= d.step
	WHERE e.source IS NOT NULL)
SELECT DISTINCT fire, ancestor FROM descent WHERE ancestor <> fire;
CREATE INDEX ON fire_events (target);

-- Two fires meet.  The refreshes only save this script from waiting for the steps.
INSERT INTO detections VALUES (3, '2020-01-02', 150.015, -35), (4, '2020-01-09', 149.985, -35),
	(5, '2020-01-09', 149.97, -35), (6, '2020-01-09', 150.045, -35);
SELECT dc_refresh('detections');
SELECT event, source, target FROM fire_events WHERE step = 1;  -- merged|2|1

-- The middle burns out.  The larger front keeps the id, though its oldest rows are gone.
DELETE FROM detections WHERE seen < '2020-01-03';
SELECT dc_refresh('detections');
SELECT event, source, target FROM fire_events WHERE step = 2;  -- split|1|3
SELECT array_agg(ancestor ORDER BY ancestor) FROM fire_ancestry WHERE fire = 3;  -- {1,2}
