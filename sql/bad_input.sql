-- Bad arguments and bad values.
\i test/regress/oracle.sql
CREATE TABLE t (id integer, p point, x numeric, y real, r float8, doc json);

SELECT dc_create_index(NULL, 'p');
SELECT dc_create_index('t', radius => 'r');
SELECT dc_create_index('t', 'p', 'r', x => 'x', y => 'y');
SELECT dc_create_index('t', x => 'x', radius => 'r');
SELECT dc_create_index('t', 'p');
SELECT dc_create_index('t', 'p', 'r', fixed_radius => 1);
SELECT dc_create_index('t', 'p', fixed_radius => -1);
SELECT dc_create_index('t', 'p', fixed_radius => 'NaN');
SELECT dc_create_index('t', 'p', 'r', metric => 'taxicab');
SELECT dc_create_index('t', 'p', 'r', strategy => 'fast');
SELECT dc_create_index('t', 'p', 'r');
SELECT dc_create_index('t', 'place', 'r', 'id');
SELECT dc_create_index('t', 'p', 'r', 'ctid');
SELECT dc_create_index('t', 'p', 'r', 'y');
SELECT dc_create_index('t', 'x', 'r', 'id');
SELECT dc_create_index('t', 'p', 'doc', 'id');
SELECT dc_create_index('t', 'p', 'r', 'id', group_by => 'doc');

-- Things that are no plain table.
CREATE MATERIALIZED VIEW m AS TABLE t;
SELECT dc_create_index('m', 'p', 'r', 'id');
CREATE SEQUENCE s;
SELECT dc_create_index('s', 'p', 'r', 'id');
BEGIN;
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE f (id integer, p point, r float8) SERVER nowhere;
SELECT dc_create_index('f', 'p', 'r', 'id');
ROLLBACK;
CREATE TABLE child () INHERITS (t);
SELECT dc_create_index('t', 'p', 'r', 'id');
SELECT dc_create_index('child', 'p', 'r', 'id');
DROP TABLE child;
\if :tables
BEGIN READ ONLY;
SELECT dc_create_index('t', 'p', 'r', 'id');
ROLLBACK;
\endif
INSERT INTO t (id) VALUES (1) RETURNING dc_create_index('t', 'p', 'r', 'id');

-- A bad row fails the creation, which leaves nothing behind.
INSERT INTO t VALUES (1, '(0,0)', 0, 0, 1), (2, '(2,0)', 2, 0, -1);
SELECT dc_create_index('t', 'p', 'r', 'id');
SELECT count(*) FROM pg_trigger WHERE tgrelid = 't'::regclass;
UPDATE t SET r = 1;
SELECT dc_create_index('t', 'p', 'r', 'id');
SELECT dc_create_index('t', 'p', 'r', 'id');

-- A bad row fails the write, and its good neighbours with it.
INSERT INTO t (id, p, r) VALUES (3, '(9,9)', 1), (4, '(0,0)', 'NaN');
\echo :LAST_ERROR_SQLSTATE
UPDATE t SET r = 'Infinity' WHERE id = 2;
UPDATE t SET r = 1.1e15 WHERE id = 2;
UPDATE t SET p = '(NaN,0)' WHERE id = 2;
UPDATE t SET p = '(0,-2e15)', r = NULL WHERE id = 2;
UPDATE t SET id = NULL WHERE id = 2;
\echo :LAST_ERROR_SQLSTATE
BEGIN;
DELETE FROM t WHERE id = 2;
SAVEPOINT s;
UPDATE t SET r = -1;
ROLLBACK TO s;
SELECT checked('t');
ROLLBACK;
SELECT checked('t'), builds('t');

-- The limits themselves are good.
INSERT INTO t (id, p, r) VALUES (3, '(-1e15,1e15)', 1e15), (4, '(-1e15,0)', '-0');
SELECT checked('t');
DELETE FROM t WHERE id > 2;

SELECT dc_drop_index('t');
SELECT dc_create_index('t', x => 'x', y => 'y', radius => 'r', key => 'id', metric => 'geodesic');
UPDATE t SET x = 1e400 WHERE id = 1;
UPDATE t SET x = 'NaN' WHERE id = 1;
UPDATE t SET x = 51, y = 120 WHERE id = 1;

-- A bad row that got in unseen fails questions, and can be removed.
ALTER TABLE t DISABLE TRIGGER USER;
INSERT INTO t (id, x, y, r) VALUES (5, 0, 0, -5);
ALTER TABLE t ENABLE TRIGGER USER;
SELECT dc_component_count('t');
BEGIN;
DELETE FROM t WHERE id = 5;
SELECT dc_component_count('t');
COMMIT;
SELECT dc_component_count('t');

-- Triggers written by hand.
SELECT dc_drop_index('t');
SELECT dc_capture();
SELECT dc_definition();
CREATE TRIGGER d BEFORE UPDATE OF id, p ON t
EXECUTE FUNCTION dc_definition('version=3', 'key=1', 'location=2', 'fixed_radius=1', 'srid=0');
SELECT dc_component_count('t');
CREATE OR REPLACE TRIGGER d BEFORE UPDATE OF id, p ON t
EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=1', 'fixed_radius=1', 'srid=0');
SELECT dc_component_count('t');
CREATE OR REPLACE TRIGGER d BEFORE UPDATE OF id, p ON t
EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=3', 'fixed_radius=1', 'srid=0');
SELECT dc_component_count('t');
SELECT count(*) FROM dc_indexes;
SELECT dc_drop_index('t');
