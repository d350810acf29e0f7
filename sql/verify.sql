-- An index whose table is changed behind its back, as only surgery can.
\i test/regress/oracle.sql
CREATE EXTENSION pg_surgery;
CALL chain('t', 5);
ALTER TABLE t SET (autovacuum_enabled = off);
SELECT dc_verify('t');

-- A row vanishes.
SELECT ctid AS doomed FROM t WHERE id = 3 \gset
SELECT heap_force_kill('t', ARRAY[:'doomed'::tid]);
SELECT dc_verify('t');
\echo :LAST_ERROR_SQLSTATE
SELECT dc_reindex('t');
SELECT checked('t'), dc_verify('t');

-- A row comes back from the dead.  The index notices when it is deleted again.
DELETE FROM t WHERE id = 5 RETURNING ctid AS dead \gset
SELECT checked('t');
SELECT heap_force_freeze('t', ARRAY[:'dead'::tid]);
SELECT dc_verify('t');
DELETE FROM t WHERE ctid = :'dead';
SELECT checked('t'), dc_verify('t');
DROP EXTENSION pg_surgery;
