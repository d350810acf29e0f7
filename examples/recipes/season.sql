CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE burns (id bigint PRIMARY KEY, seen timestamptz, lon float8, lat float8);
INSERT INTO burns VALUES (1, '2020-01-01 03:00+0', 150, -35), (2, '2020-01-02 14:00+0', 150.015, -35),
	(3, '2020-01-04 03:00+0', 150.03, -35), (4, '2020-03-01 03:00+0', 150, -35);
SELECT dc_create_index('burns', x => 'lon', y => 'lat', fixed_radius => 1000, metric => 'geodesic',
	time_column => 'seen', max_gap => '2 days');

CREATE VIEW fire_seasons AS
SELECT dc_component('burns', id) AS fire, min(seen) AS began, max(seen) AS ended, count(*) AS detections
FROM burns GROUP BY 1;
SELECT array_agg(detections ORDER BY began) FROM fire_seasons;  -- {3,1}
