-- Keys that pass as text.  The type's own equality and order are the oracle.
\i test/regress/oracle.sql
CREATE EXTENSION citext SCHEMA test;
SELECT setseed(0.5);
SET datestyle = ISO;

-- "key" is an expression of n.  Returns how many clusters the tracker is left with.
CREATE FUNCTION try(type text, key text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	wrong bigint;
BEGIN
	EXECUTE format('CREATE TABLE t (id %s PRIMARY KEY, p point, chain int)', type);
	PERFORM dc_create_index('t', 'p', fixed_radius => 1), dc_track('t', every => NULL);
	EXECUTE format('INSERT INTO t SELECT (%s)::%s, point(3 * chain, 0), chain
		FROM (SELECT n, floor(random() * 30) AS chain FROM generate_series(-60, 60) AS n) AS s
		ON CONFLICT DO NOTHING', key, type);
	PERFORM dc_refresh('t');
	DELETE FROM t WHERE random() < 0.2;
	UPDATE t SET chain = 0, p = '(0,0)' WHERE chain = 1;
	PERFORM dc_refresh('t'), dc_verify('t');
	EXECUTE format($q$
		SELECT count(*) FILTER (WHERE dc_component('t', id::text)::%s IS DISTINCT FROM smallest
			OR cluster IS DISTINCT FROM (SELECT cluster FROM t_members WHERE key = smallest) OR cluster IS NULL)
		FROM (SELECT id, first_value(id) OVER (PARTITION BY chain ORDER BY id) AS smallest FROM t) AS s
			FULL JOIN t_members ON key = id$q$, type) INTO wrong;
	ASSERT (SELECT count(*) FROM t) > 60;
	DROP TABLE t, t_members, t_clusters, t_events, t_tracker;
	RETURN type || ': ' || wrong || ' wrong';
END $$;
SELECT try(type, key) FROM (VALUES
	('numeric(10)', 'n * abs(n)'),
	('numeric', $$CASE n WHEN 1 THEN 'NaN' WHEN 2 THEN 'inf' WHEN 3 THEN '-inf' ELSE n * 10.0 ^ (n % 7 - 3) END$$),
	('numeric', $$sign(n::numeric) * ('1.' || repeat('1', abs(n)) || '00')::numeric$$),
	('char(8)', 'n'),
	('citext', $$CASE WHEN n % 2 = 0 THEN 'Key' ELSE 'kEY' END || n$$),
	('bytea', 'int4send(n)'),
	('macaddr', 'left(md5(n::text), 12)'),
	('macaddr8', 'left(md5(n::text), 16)'),
	('inet', $$CASE WHEN n < 0 THEN inet '10.0.0.0' ELSE inet '1::' END + n * 1000$$),
	('date', $$date '2000-01-01' + n * 99$$),
	('timestamp', $$timestamp '2000-01-01' + n * interval '1.5 s'$$),
	('timestamptz', $$timestamptz '2000-01-01' + n * interval '1 year'$$)) AS cases (type, key);

-- Any spelling finds the row, and two spellings are one key.
CREATE TABLE n (id numeric, p point);
INSERT INTO n VALUES (10.00, '(0,0)'), (9, '(1,0)'), (0.5, '(9,0)');
SELECT dc_create_index('n', 'p', key => 'id', fixed_radius => 1);
SELECT dc_component('n', '1e1'), dc_component('n', 10), dc_connected('n', 9, 10), dc_component('n', '.50');
SELECT dc_component('n', 'ten');
INSERT INTO n VALUES (10, '(5,5)');
SELECT dc_component_count('n');

CREATE TABLE c (id citext, code char(4), mac macaddr, p point);
INSERT INTO c VALUES ('b', 'x', '08002b010203', '(0,0)'), ('A', 'y', '08002b010204', '(1,0)');
CREATE VIEW by_code AS TABLE c;
CREATE VIEW by_mac AS TABLE c;
SELECT dc_create_index(tbl::regclass, 'p', key => key, fixed_radius => 1)
FROM (VALUES ('c', 'id'), ('by_code', 'code'), ('by_mac', 'mac')) AS indexes (tbl, key);
SELECT dc_component('c', 'B'), dc_component('by_code', 'y   '), dc_component('by_mac', '08-00-2B-01-02-04');
SELECT dc_component('c', 1);
INSERT INTO c VALUES ('a', 'z', '08002b010205', '(0,0)');
SELECT dc_component_count('c');
