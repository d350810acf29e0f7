-- The limit on time: time_column and max_gap.
\i test/regress/oracle.sql
SET timezone = 'Europe/Berlin';
SET datestyle = iso;
SET intervalstyle = postgres;

-- A gap of exactly max_gap links, and one microsecond more does not, at any date.
CREATE TABLE t (id integer PRIMARY KEY, p point DEFAULT '(0,0)', r float8 DEFAULT 1, at timestamptz);
INSERT INTO t (id, at) SELECT 10 * n + i, start + step
FROM unnest('{4713-01-01 00:00+0 BC, 1969-12-31 23:30+0, 1999-12-31 23:30+0, 2024-05-01 00:00+0, 294276-12-30 00:00+0}'::timestamptz[])
		WITH ORDINALITY AS s (start, n),
	unnest('{0, 1:00, 2:00:00.000001}'::interval[]) WITH ORDINALITY AS g (step, i);
INSERT INTO t (id) VALUES (1);
SELECT dc_create_index('t', 'p', 'r', time_column => 'at', max_gap => '1 hour');
SELECT string_agg(id || ':' || coalesce(dc_component('t', id)::text, '-'), ' ' ORDER BY id) FROM t;
SELECT time_column, max_gap, min_points, left_out FROM dc_indexes;

-- A change of the time alone is a change.
UPDATE t SET at = at - interval '1 microsecond' WHERE id = 33;
UPDATE t SET at = '1999-12-31 22:30+0' WHERE id = 1;
UPDATE t SET at = NULL WHERE id = 41;
SELECT dc_component('t', 33), dc_component('t', 41), dc_component('t', 42), builds('t');
SELECT * FROM dc_path('t', 1, 33);
SELECT * FROM dc_critical('t') ORDER BY 1;
SELECT * FROM dc_neighbors('t', 32) ORDER BY 1;

-- A disk that is no row has no time, so it touches the rows of all times.
SELECT count(*) FROM dc_touching('t', point(2, 0), 1);

INSERT INTO t (id, at) VALUES (2, 'infinity');
UPDATE t SET at = '-infinity' WHERE id = 1;
SELECT dc_verify('t');

-- The definition makes the index again, whatever the session's settings.
SET intervalstyle = sql_standard;
SELECT dc_index_definition('t') AS definition \gset
\echo :definition
SELECT dc_drop_index('t');
SET intervalstyle = postgres;
:definition \g
SELECT dc_component('t', 33), max_gap FROM dc_indexes;
\if :tables
ALTER TABLE t RENAME at TO seen;
SELECT dc_component('t', 33), time_column FROM dc_indexes;
\endif
DROP TABLE t;

-- A day is 24 hours.  From noon to noon, these days have 23 and 25, but not on a wall clock.
CREATE TABLE days (id integer PRIMARY KEY, p point DEFAULT '(0,0)', at timestamptz);
INSERT INTO days (id, at) VALUES (1, '2024-03-30 12:00'), (2, '2024-03-31 13:00'),
	(3, '2024-10-26 12:00'), (4, '2024-10-27 12:00');
CREATE VIEW wall AS SELECT id, p, at AT TIME ZONE 'Europe/Berlin' AS at FROM days;
CREATE VIEW dates AS SELECT id, p, (at AT TIME ZONE 'Europe/Berlin')::date AS at FROM days;
SELECT dc_create_index(tbl, 'p', fixed_radius => 0, time_column => 'at', max_gap => '1 day')
FROM unnest('{days, wall, dates}'::regclass[]) AS tbl;
SET timezone = 'Asia/Tokyo';
SELECT dc_connected(tbl, 1, 2), dc_connected(tbl, 3, 4) FROM unnest('{days, wall, dates}'::regclass[]) AS tbl;
SET timezone = 'Europe/Berlin';
CREATE DOMAIN day AS date;
SELECT id, dc_cluster(p, 0, 1, days.at, '1 day') OVER w, dc_cluster(p, 0, 1, wall.at, '1 day') OVER w,
	dc_cluster(p, 0, 1, (dates.at + 1)::day, '1 day') OVER w
FROM days JOIN (SELECT id, at FROM wall) AS wall USING (id) JOIN (SELECT id, at FROM dates) AS dates USING (id)
WINDOW w AS (ORDER BY id);
DROP VIEW wall, dates;
DROP TABLE days;

-- Dates reach further than timestamps do.
CREATE TABLE t (id integer PRIMARY KEY, p point DEFAULT '(0,0)', at date, n integer);
INSERT INTO t (id, at) VALUES (1, '1999-12-31'), (2, '2000-01-01'), (3, '2000-01-01');
SELECT dc_create_index('t', 'p', fixed_radius => 1, time_column => 'at', max_gap => '23:59:59.999999');
SELECT dc_connected('t', 1, 2), dc_connected('t', 2, 3);
INSERT INTO t (id, at) VALUES (4, '5000000-01-01');
INSERT INTO t (id, at) VALUES (4, 'infinity');
SELECT dc_drop_index('t');

\set create 'SELECT dc_create_index(''t'', ''p'', fixed_radius => 1,'
:create time_column => 'at');
:create max_gap => '1 day');
:create time_column => 'at', max_gap => '-1 second');
:create time_column => 'at', max_gap => '1 day -25 hours');
:create time_column => 'at', max_gap => '1 month');
:create time_column => 'at', max_gap => '2000000000 days');
:create time_column => 'n', max_gap => '1 day');
:create time_column => 'ta', max_gap => '1 day');
:create time_column => 'at', max_gap => '0');
SELECT dc_connected('t', 1, 2), dc_connected('t', 2, 3);
DROP TABLE t;

-- dc_revealed asks for the same gap on both sides, if both have one.
CREATE TABLE cover (id integer PRIMARY KEY, p point DEFAULT '(0,0)', at date);
CREATE TABLE clients (LIKE cover INCLUDING ALL);
INSERT INTO cover (id, at) VALUES (1, '2020-01-01'), (2, '2020-01-05');
INSERT INTO clients (id, at) VALUES (1, '2020-01-02'), (2, '2020-01-04');
SELECT dc_create_index(tbl, 'p', fixed_radius => 1, time_column => 'at', max_gap => '1 day')
FROM unnest('{cover, clients}'::regclass[]) AS tbl;
SELECT * FROM dc_revealed('cover', 'clients', '{2, 1}'::bigint[]);
SELECT dc_drop_index('clients');
SELECT dc_create_index('clients', 'p', fixed_radius => 1, time_column => 'at', max_gap => '2 days');
SELECT * FROM dc_revealed('cover', 'clients', '{2, 1}'::bigint[]);
SELECT dc_drop_index('clients');
SELECT dc_create_index('clients', 'p', fixed_radius => 1);
SELECT * FROM dc_revealed('cover', 'clients', '{2, 1}'::bigint[]) ORDER BY 1, 2;
