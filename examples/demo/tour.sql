CREATE EXTENSION postgis;
CREATE EXTENSION diskconn;

-- Towns of north-western Europe, from GeoNames (CC BY 4.0).  Each is a disk on the
-- globe, with an area in proportion to its population.
CREATE TABLE places (
    id         integer PRIMARY KEY,
    name       text,
    country    text,
    lon        float8,
    lat        float8,
    population integer,
    location   geography GENERATED ALWAYS AS (ST_Point(lon, lat, 4326)::geography) STORED,
    radius_m   float8    GENERATED ALWAYS AS (20 * sqrt(population)) STORED);
\copy places FROM 'places.csv' (FORMAT csv, HEADER)

SELECT dc_create_index('places', 'location', 'radius_m') AS rows_indexed;

-- Towns that touch, directly or through others, make a conurbation.
SELECT (array_agg(name ORDER BY population DESC))[1:4] AS largest_towns, count(*) AS towns
FROM places
GROUP BY dc_component(id)
ORDER BY towns DESC
LIMIT 6;

CREATE VIEW journeys AS
SELECT a.name AS origin, b.name AS destination, dc_connected(a.id, b.id) AS connected,
    dc_component_size('places', a.id) AS towns_in_reach
FROM places AS a JOIN places AS b
    ON (a.name, b.name) IN (('Brussels', 'Antwerpen'), ('Liverpool', 'Leeds'))
ORDER BY origin;
TABLE journeys;

-- How are the two joined?
CREATE VIEW route AS
SELECT hop, via.id, via.name
FROM places AS a, places AS b, dc_path('places', a.id, b.id)
    JOIN places AS via ON via.id = key
WHERE (a.name, b.name) = ('Brussels', 'Antwerpen');
SELECT string_agg(name, ' - ' ORDER BY hop) AS route FROM route;

-- Which towns hold the most others together?
SELECT name, stranded FROM dc_critical('places') JOIN places ON id = key
ORDER BY stranded DESC, name
LIMIT 6;

-- Without Mechelen, Brussels is cut off from Antwerp.
BEGIN;
DELETE FROM places WHERE name = 'Mechelen';
TABLE journeys;

-- Rolling back joins them again.
ROLLBACK;
TABLE journeys;

-- Tracking keeps the clusters in tables, and tells what happens to them.  A worker does
-- that within a second of each commit; here we ask for the steps.
SELECT dc_track('places', every => NULL) AS clusters;
CREATE TABLE closed AS SELECT id, population FROM places WHERE name = 'Mechelen';
UPDATE places SET population = NULL WHERE name = 'Mechelen';
SELECT dc_refresh('places') AS events;
UPDATE places SET population = closed.population FROM closed WHERE places.id = closed.id;
SELECT dc_refresh('places') AS events;
SELECT step, event, source, target, size FROM places_events ORDER BY step, size DESC;
