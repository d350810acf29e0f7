CREATE EXTENSION diskconn;
CREATE EXTENSION postgres_fdw;
CREATE SERVER west FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'west');
CREATE SERVER middle FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'middle');
CREATE SERVER east FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'east');
CREATE USER MAPPING FOR CURRENT_USER SERVER west;
CREATE USER MAPPING FOR CURRENT_USER SERVER middle;
CREATE USER MAPPING FOR CURRENT_USER SERVER east;

CREATE TABLE masts (id integer, x float8, y float8, reach float8) PARTITION BY RANGE (x);
CREATE FOREIGN TABLE west PARTITION OF masts FOR VALUES FROM (0) TO (1000) SERVER west OPTIONS (table_name 'masts');
CREATE FOREIGN TABLE middle PARTITION OF masts FOR VALUES FROM (1000) TO (2000) SERVER middle OPTIONS (table_name 'masts');
CREATE FOREIGN TABLE east PARTITION OF masts FOR VALUES FROM (2000) TO (3000) SERVER east OPTIONS (table_name 'masts');
SELECT dc_create_index('masts', x => 'x', y => 'y', radius => 'reach', key => 'id');

-- A mast every 100 m along a road, and three on their own in the hills.
INSERT INTO masts SELECT i, 100 * i - 50, 0, 60 FROM generate_series(1, 30) AS i;
INSERT INTO masts VALUES (31, 500, 900, 60), (32, 1500, 900, 60), (33, 2500, 900, 60);

-- The road is one component, which crosses all three shards.
SELECT dc_component('masts', id) AS component, count(*) AS masts,
	string_agg(DISTINCT tableoid::regclass::text, ', ') AS shards
FROM masts GROUP BY 1 ORDER BY 1;

-- A failure on the middle shard parts a mast in the west from one in the east.
SELECT dc_connected('masts', 1, 30) AS before;
DELETE FROM masts WHERE id = 15;
SELECT dc_connected('masts', 1, 30) AS after;
