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

-- Nor does an index that was never committed keep anything.
BEGIN;
CALL chain('e', 100);
ROLLBACK;
SELECT dc_shared_memory();
