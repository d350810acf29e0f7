CREATE EXTENSION diskconn;
CREATE TABLE masts (id integer PRIMARY KEY, x float8, y float8, reach float8);
SELECT dc_create_index('masts', x => 'x', y => 'y', radius => 'reach');
SELECT dc_share('masts');
