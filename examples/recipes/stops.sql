CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE fixes (id bigint PRIMARY KEY, van int, at timestamp, x float8, y float8);

-- A fix each minute: ten at the depot, five on the road, and ten at the depot again.
INSERT INTO fixes
SELECT i, 7, timestamp '2024-05-01 08:00' + i * interval '1 minute', CASE WHEN i BETWEEN 11 AND 15 THEN 500 * i ELSE i % 3 END, 0
FROM generate_series(1, 25) AS i;
SELECT dc_create_index('fixes', x => 'x', y => 'y', fixed_radius => 15, group_by => 'van',
	time_column => 'at', max_gap => '3 minutes', min_points => 5);

CREATE VIEW stops AS
SELECT van, min(at) AS arrived, max(at) - min(at) AS stayed
FROM fixes WHERE dc_component('fixes', id) IS NOT NULL GROUP BY van, dc_component('fixes', id);
SELECT string_agg(to_char(arrived, 'HH24:MI ') || stayed, ', ' ORDER BY arrived) FROM stops;  -- 08:01 00:09:00, 08:16 00:09:00
