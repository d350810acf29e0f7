-- The explaining and what-if functions, on a case small enough to reason out.
\i test/regress/oracle.sql

--   1 - 2 - 3 - 4 - 5      7
--            \ /
--             6            8 is left out
CALL chain('t', 5);
INSERT INTO t VALUES (6, '(7,1.5)', 1), (7, '(20,0)', 1), (8, NULL, 1);

SELECT array_agg(k ORDER BY k) FROM dc_neighbors('t', 3) k;
SELECT count(*) FROM t, dc_neighbors('t', id + 6);
SELECT * FROM dc_path('t', 1, 5);
SELECT * FROM dc_path('t', '6', '6');
SELECT count(*) FROM (VALUES (7), (8), (9), (NULL)) v (b), dc_path('t', 1, b);
SELECT * FROM dc_critical('t') ORDER BY 1;
SELECT * FROM dc_critical('t', NULL::text) ORDER BY 1;
SELECT array_agg(k ORDER BY k) FROM dc_touching('t', point(15, 0), 4) k;
SELECT count(*) FROM dc_touching('t', point(15, 0), 3.9);
SELECT dc_sample('t', point(22, 0), 1), dc_sample('t', point(22, 0), 0.9),
	dc_sample('t', NULL::point, 1), dc_sample('t', point(22, 0), NULL),
	dc_sample(NULL, point(22, 0), 1);

-- Keys that are NULL, missing, left out or repeated change nothing at their step.
SELECT * FROM dc_simulate('t', ARRAY[NULL, 3, 99, 3, 8, 4, 7, 1, 2, 5, 6]);
SELECT * FROM dc_simulate('t', '{2}');
SELECT count(*) FROM dc_simulate('t', '{}'::bigint[]);

-- Client a touches 1 and 2, b touches 7, and c nothing.
CREATE TABLE clients (name text PRIMARY KEY, x int, y int);
INSERT INTO clients VALUES ('a', 3, 0), ('b', 20, 1), ('c', 50, 50);
SELECT dc_create_index('clients', x => 'x', y => 'y', fixed_radius => 0);
SELECT * FROM dc_revealed('t', 'clients', ARRAY['1', NULL, '1', '99', '7', '2']);
SELECT * FROM dc_revealed('t', 't', ARRAY[1, 7, 2]) ORDER BY 1;
SELECT * FROM dc_revealed('t', 'clients', ARRAY[1]);

-- They follow the snapshot, and change nothing.
BEGIN;
DELETE FROM t WHERE id = 6;
UPDATE t SET r = 9 WHERE id = 7;
SELECT array_agg(key ORDER BY key) FROM dc_critical('t');
SELECT max(hop) FROM dc_path('t', 1, 7);
SELECT components FROM dc_simulate('t', ARRAY[5]);
ROLLBACK;
SELECT array_agg(key ORDER BY key) FROM dc_critical('t');
SELECT checked('t'), builds('t');

-- A question that outlasts its turn on the shared engine starts again on a copy.
CALL chain('long', 40000);
SELECT count(*), bool_and(key = hop + 1) FROM dc_path('long', 1, 40000);
SELECT copies FROM dc_indexes WHERE tbl = 'long'::regclass;
SELECT count(*) FROM dc_path('long', 1, 10);
SELECT copies FROM dc_indexes WHERE tbl = 'long'::regclass;

-- Samples are uniform over the 21 rows that touch: with 20 degrees of freedom, the
-- statistic exceeds 52.4 once in 10,000 seeds.  They follow setseed().
SELECT setseed(0.5);
CREATE TABLE drawn AS
SELECT i, dc_sample('long', point(200, 0), 20) AS id FROM generate_series(1, 21000) i;
SELECT min(id), max(id), count(*), sum((n - 1000) ^ 2 / 1000) < 52.4
FROM (SELECT id, count(*) AS n FROM drawn GROUP BY id) counts;
SELECT setseed(0.5);
SELECT bool_and(id = dc_sample('long', point(200, 0), 20))
FROM (SELECT * FROM drawn ORDER BY i LIMIT 100) first;

-- With uuid keys: the middle one of three in a row is critical.
CREATE TABLE u AS
SELECT lpad(id::text, 32, '0')::uuid AS id, p FROM t WHERE id <= 3;
SELECT dc_create_index('u', 'p', key => 'id', fixed_radius => 1);
SELECT key, dc_touching('u', point(7, 0), 0, NULL::uuid), dc_sample('u', point(7, 0), 0, NULL::uuid)
FROM dc_critical('u', NULL::uuid);

-- Bad calls.
SELECT dc_touching('t', 1, 1);
SELECT dc_touching('t', point('NaN', 0), 1);
SELECT dc_sample('t', point(0, 0), -1);
SELECT dc_sample('clients', point(3, 0), 0);
SELECT dc_sample('clients', point(3, 0), 0, NULL::text);
SELECT dc_critical('clients');
SELECT dc_simulate('clients', ARRAY[1]);
SELECT dc_simulate('t', '{x}');
CREATE TABLE globe (LIKE t INCLUDING ALL);
SELECT dc_create_index('globe', 'p', 'r', metric => 'geodesic');
SELECT dc_touching('globe', point(0, 91), 1);
SELECT dc_revealed('t', 'globe', ARRAY[1]);
CREATE TABLE by_number (LIKE t INCLUDING ALL, g int);
CREATE TABLE by_name (LIKE t INCLUDING ALL, g text);
SELECT dc_create_index('by_number', 'p', 'r', group_by => 'g'),
	dc_create_index('by_name', 'p', 'r', group_by => 'g');
SELECT dc_revealed('by_number', 'by_name', ARRAY[1]);
SELECT dc_revealed('u', 't', ARRAY[1]);

-- But text and varchar are one type of group.  Keys come back as the table spells them.
CREATE TABLE by_label (LIKE t INCLUDING ALL, g varchar(5));
SELECT dc_create_index('by_label', 'p', 'r', group_by => 'g');
INSERT INTO by_name VALUES (1, '(0,0)', 1, 'a');
INSERT INTO by_label VALUES (1, '(0,0)', 1, 'b'), (2, '(0,0)', 1, 'a');
SELECT * FROM dc_revealed('by_name', 'by_label', '{01}');
SELECT * FROM dc_simulate('by_label', '{NULL,+02}');

-- Each needs the right to ask every table that it names.
CREATE ROLE regress_asker;
GRANT SELECT ON long TO regress_asker;
SET ROLE regress_asker;
\set VERBOSITY sqlstate
SELECT dc_neighbors('t', 1);
SELECT dc_path('t', 1, 2);
SELECT dc_touching('t', point(0, 0), 1);
SELECT dc_sample('t', point(0, 0), 1);
SELECT dc_critical('t');
SELECT dc_simulate('t', ARRAY[1]);
SELECT dc_revealed('t', 'long', ARRAY[1]);
SELECT dc_revealed('long', 't', ARRAY[1]);
RESET ROLE;
DROP OWNED BY regress_asker;
DROP ROLE regress_asker;

-- With many groups, questions about any group come to use a second copy of the disks, which
-- has to follow changes too.
CREATE TABLE many AS SELECT i AS id, i % 600 AS g, point(i % 45, i / 45) AS p FROM generate_series(1, 1800) AS i;
SELECT dc_create_index('many', 'p', key => 'id', fixed_radius => 0.5, group_by => 'g');
CREATE VIEW wrong_places AS
SELECT count(*) FROM generate_series(0, 44) AS x, generate_series(0, 9) AS y
WHERE ARRAY(SELECT dc_touching('many', point(x, y), 0.5) ORDER BY 1)
	<> ARRAY(SELECT DISTINCT dc_component('many', id) FROM many WHERE p <-> point(x, y) <= 1 ORDER BY 1);
SELECT memory_bytes AS plain_bytes FROM dc_indexes WHERE tbl = 'many'::regclass \gset
TABLE wrong_places;
SELECT memory_bytes > :plain_bytes FROM dc_indexes WHERE tbl = 'many'::regclass;
UPDATE many SET p = p + point(1, 0) WHERE id % 50 = 0;
DELETE FROM many WHERE id % 70 = 0;
TABLE wrong_places;
SELECT dc_verify('many');
