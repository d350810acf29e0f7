-- Partitioned tables.
\i test/regress/oracle.sql

-- Two levels, and a partition whose columns are in another order.
CREATE TABLE t (id integer, zone integer, p point, r float8) PARTITION BY LIST (zone);
CREATE TABLE t0 PARTITION OF t FOR VALUES IN (0);
CREATE TABLE t1 (r float8, junk text, p point, zone integer, id integer);
ALTER TABLE t1 DROP junk;
ALTER TABLE t ATTACH PARTITION t1 FOR VALUES IN (1);
CREATE TABLE t2 PARTITION OF t FOR VALUES IN (2) PARTITION BY RANGE (id);
CREATE TABLE t2_low PARTITION OF t2 FOR VALUES FROM (0) TO (100);
INSERT INTO t SELECT i, i / 4, point(2 * i, 0), 1 FROM generate_series(0, 11) i;
SELECT dc_create_index('t', 'p', 'r', 'id', strategy => current_setting('regress.strategy', true));
SELECT checked('t');
SELECT dc_component_count('t1');

-- Writes to the parent, to a partition, and from one partition to another.
DELETE FROM t WHERE id = 2;
DELETE FROM t1 WHERE id = 6;
INSERT INTO t2 VALUES (50, 2, '(4,0)', 1);
SELECT checked('t');
BEGIN;
UPDATE t SET zone = (zone + 1) % 3;
SELECT checked('t');
UPDATE t SET zone = 1, p = '(12,0)' WHERE id = 50;
SELECT checked('t');
COMMIT;
SELECT checked('t'), builds('t');
UPDATE t1 SET r = -1 WHERE id = 50;

-- Nothing vouches for the key, so it can be repeated.
INSERT INTO t VALUES (50, 0, '(4,0)', 1);
SELECT dc_connected(0, 1);
SELECT dc_component_count('t');
DELETE FROM t1 WHERE id = 50;
SELECT checked('t'), builds('t');

-- New partitions.
CREATE TABLE t2_high PARTITION OF t2 FOR VALUES FROM (100) TO (200);
INSERT INTO t2_high VALUES (100, 2, '(12,0)', 1);
SELECT checked('t');
CREATE TABLE t3 (LIKE t);
INSERT INTO t3 VALUES (30, 3, '(0,50)', 1);
BEGIN;
INSERT INTO t3 VALUES (31, 3, '(0,60)', 1);
ALTER TABLE t ATTACH PARTITION t3 FOR VALUES IN (3);
SELECT checked('t');
INSERT INTO t3 VALUES (32, 3, '(0,55)', 4);
SELECT checked('t');
ROLLBACK;
SELECT checked('t');

-- A partition that comes and goes between two questions leaves no trace.
ALTER TABLE t ATTACH PARTITION t3 FOR VALUES IN (3);
INSERT INTO t3 VALUES (31, 3, '(0,60)', 1);
ALTER TABLE t DETACH PARTITION t3;
SELECT checked('t');
ALTER TABLE t ATTACH PARTITION t3 FOR VALUES IN (3);
SELECT checked('t');

-- Losing partitions.
BEGIN;
INSERT INTO t VALUES (33, 3, '(0,70)', 1), (34, 0, '(0,80)', 1);
SELECT checked('t');
SAVEPOINT s;
ALTER TABLE t DETACH PARTITION t3;
SELECT checked('t');
ROLLBACK TO s;
SELECT checked('t');
DROP TABLE t3;
SELECT checked('t');
ROLLBACK;
SELECT checked('t');
ALTER TABLE t DETACH PARTITION t3 CONCURRENTLY;
INSERT INTO t3 VALUES (35, 3, '(0,0)', -1);
SELECT checked('t');
BEGIN;
TRUNCATE t2_high;
INSERT INTO t2_high VALUES (101, 2, '(12,0)', 1);
SELECT checked('t');
TRUNCATE t2_high;
SELECT checked('t');
COMMIT;
SELECT checked('t');
DROP TABLE t2;
SELECT checked('t');

-- The trigger of one partition.
ALTER TABLE t1 DISABLE TRIGGER ALL;
DELETE FROM t1 WHERE id = 0;
SELECT dc_component_count('t');
SELECT dc_reindex('t');
ALTER TABLE t DISABLE TRIGGER ALL;
DELETE FROM t1 WHERE id = 1;
ALTER TABLE t ENABLE TRIGGER ALL;
SELECT checked('t');

-- A partition can have an index of its own.
SELECT dc_create_index('t0', 'p', key => 'id', fixed_radius => 0.5);
INSERT INTO t VALUES (60, 0, '(17,0)', 1);
SELECT checked('t'), dc_component_count('t0');
SELECT dc_drop_index('t0');
DELETE FROM t WHERE id = 60;
SELECT checked('t');

\if :tables
-- Only postgres_fdw's foreign partitions can be followed.
BEGIN;
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE far PARTITION OF t FOR VALUES IN (9) SERVER nowhere;
SELECT dc_component_count('t');
ROLLBACK;
\endif

SELECT dc_drop_index('t');
SELECT count(*) FROM pg_trigger WHERE tgname LIKE '_diskconn%';

-- No partitions at all.
CREATE TABLE bare (LIKE t) PARTITION BY HASH (id);
SELECT dc_create_index('bare', 'p', 'r', 'id');
SELECT checked('bare');

-- A row that moves between partitions is also shown to the root, for a foreign key.
CREATE TABLE moving (id integer PRIMARY KEY, p point, r float8) PARTITION BY RANGE (id);
CREATE TABLE moving_low PARTITION OF moving FOR VALUES FROM (1) TO (10);
CREATE TABLE moving_high (r float8, p point, id integer NOT NULL);
ALTER TABLE moving ATTACH PARTITION moving_high DEFAULT;
CREATE TABLE referring (id integer REFERENCES moving ON UPDATE CASCADE);
INSERT INTO moving SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 3) i;
INSERT INTO referring VALUES (2);
SELECT dc_create_index('moving', 'p', 'r');
UPDATE moving SET id = 20 WHERE id = 2;
SELECT checked('moving'), dc_component('moving', 20), id FROM referring;
UPDATE moving SET id = 2, r = 0 WHERE id = 20;
SELECT checked('moving'), builds('moving');

-- New partitions cost no build, whether they are empty or bring some rows.
CREATE TABLE growing (LIKE moving) PARTITION BY LIST (id);
CREATE TABLE growing1 PARTITION OF growing FOR VALUES IN (1, 3);
INSERT INTO growing VALUES (1, '(0,0)', 1);
SELECT dc_create_index('growing', 'p', 'r', 'id');
INSERT INTO growing VALUES (3, '(4,0)', 1);
CREATE TABLE growing2 PARTITION OF growing FOR VALUES IN (2);
SELECT checked('growing');
CREATE TABLE growing4 PARTITION OF growing FOR VALUES IN (4);
INSERT INTO growing VALUES (4, '(6,0)', 1), (2, '(2,0)', 1);
CREATE TABLE growing5 (LIKE growing);
INSERT INTO growing5 VALUES (5, '(50,0)', 1), (6, NULL, 1);
ALTER TABLE growing ATTACH PARTITION growing5 DEFAULT;
UPDATE growing SET p = '(8,0)' WHERE id = 5;
BEGIN;
DELETE FROM growing WHERE id = 4;
SELECT checked('growing');
ROLLBACK;
SELECT checked('growing'), builds, sites, left_out FROM dc_indexes WHERE tbl = 'growing'::regclass;

-- Nor does it for the transaction that adds them, at any isolation level.
BEGIN ISOLATION LEVEL REPEATABLE READ;
INSERT INTO growing VALUES (7, '(10,0)', 1);
CREATE TABLE growing8 PARTITION OF growing FOR VALUES IN (8, 9);
SELECT checked('growing');
INSERT INTO growing VALUES (8, '(12,0)', 1);
SELECT checked('growing');
CREATE TABLE growing10 (LIKE growing);
INSERT INTO growing10 VALUES (10, '(99,0)', 1);
ALTER TABLE growing ATTACH PARTITION growing10 FOR VALUES IN (10);
UPDATE growing SET p = '(14,0)' WHERE id = 10;
SELECT checked('growing');
COMMIT;
SELECT checked('growing'), builds('growing');

-- Nor does losing a partition that is empty, or that has been emptied.
CREATE TABLE growing11 PARTITION OF growing FOR VALUES IN (11);
SELECT checked('growing');
TRUNCATE growing11;
SELECT checked('growing');
BEGIN;
DROP TABLE growing11;
SELECT checked('growing');
COMMIT;
DELETE FROM growing8;
ALTER TABLE growing DETACH PARTITION growing8;
SELECT checked('growing'), builds('growing');

-- A row that changed unseen is not taken for one whose removal was logged.
BEGIN;
ALTER TABLE growing10 DISABLE TRIGGER ALL;
UPDATE growing10 SET p = '(2,0)';
ALTER TABLE growing10 ENABLE TRIGGER ALL;
COMMIT;
DELETE FROM growing10;
DROP TABLE growing10;
DELETE FROM growing WHERE id = 7;
SELECT checked('growing'), builds('growing');

-- A grant on the database costs no build either.
SELECT format('GRANT CONNECT ON DATABASE %I TO PUBLIC', current_database()) AS grant \gset
:grant;
DELETE FROM growing WHERE id = 2;
SELECT checked('growing'), builds('growing');
