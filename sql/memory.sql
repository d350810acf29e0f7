-- Shared memory: its cap, and giving it back.
\i test/regress/oracle.sql
SELECT dc_shared_memory() AS elsewhere \gset

CALL chain('a', 20000);
CALL chain('b', 20000);
CALL chain('c', 20000);
SELECT dc_shared_memory() - :elsewhere = sum(memory_bytes) FROM dc_indexes;
SELECT max(memory_bytes) / 1024 AS one FROM dc_indexes \gset

-- Room for two.  The least recently used goes, and comes back when asked.
SELECT dc_component_count('b'), dc_component_count('a'), dc_component_count('c');
SELECT set_config('diskconn.max_memory', (:one * 29 / 10)::text, false) IS NOT NULL;
SELECT dc_component_count('c');
SELECT tbl, loaded, sites, builds FROM dc_indexes ORDER BY tbl::text;
DELETE FROM b WHERE id = 10;
SELECT dc_component_count('b');
SELECT tbl, loaded, sites, builds FROM dc_indexes ORDER BY tbl::text;

-- A parallel worker's lock would not keep its leader out, so it unloads nothing.
CREATE FUNCTION mislabelled(integer) RETURNS bigint STABLE PARALLEL SAFE LANGUAGE plpgsql
AS $$ BEGIN RETURN dc_component('b', $1); END $$;
BEGIN;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_leader_participation = off;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL enable_indexonlyscan = off;
SET LOCAL diskconn.max_memory = '64kB';
SET LOCAL debug_discard_caches = 0;
SELECT max(mislabelled(id)) FROM b;
ROLLBACK;
SELECT count(*) FROM dc_indexes WHERE loaded;

-- Room for none.  Writes go on, and a failed build keeps nothing.
SET diskconn.max_memory = '64kB';
DELETE FROM a WHERE id = 10;
SELECT dc_component_count('a');
SELECT dc_shared_memory();
CALL chain('d', 20000);
SELECT dc_shared_memory();
RESET diskconn.max_memory;
SELECT dc_component_count('a'), dc_component_count('b'), dc_component_count('c');

-- A drop frees nothing until it commits.
BEGIN;
DROP TABLE a;
ROLLBACK;
SELECT count(*) FROM dc_indexes WHERE loaded;
DROP TABLE a;
SELECT dc_drop_index('b');
SELECT dc_shared_memory() = memory_bytes FROM dc_indexes;
DROP TABLE c;

-- Room for one index, but not for the second form of it that shrinking or a change of
-- strategy would make.  That is no error.
CREATE TABLE tight AS SELECT i AS id, point(2 * i, 0) AS p, 1 AS r FROM generate_series(1, 20000) i;
SELECT dc_create_index('tight', 'p', 'r', 'id');
SELECT set_config('diskconn.max_memory', (memory_bytes / 1000 + 20)::text, false) IS NOT NULL
FROM dc_indexes;
SET debug_discard_caches = 0;
DELETE FROM tight WHERE id > 5000;
RESET debug_discard_caches;
SELECT dc_component_size('tight', 1);
RESET diskconn.max_memory;
SELECT dc_drop_index('tight'), dc_create_index('tight', 'p', 'r', 'id', strategy => 'incremental');
SELECT set_config('diskconn.max_memory', (memory_bytes / 700)::text, false) IS NOT NULL
FROM dc_indexes;
BEGIN;
DELETE FROM tight WHERE id = 11;
SELECT dc_component_size('tight', 1);
ROLLBACK;
SELECT dc_component_size('tight', 1);
RESET diskconn.max_memory;
DROP TABLE tight;

-- An index that was never committed keeps nothing.
BEGIN;
CALL chain('e', 100);
ROLLBACK;
SELECT dc_shared_memory();
