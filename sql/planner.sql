-- Plans and estimates.  Rows 1 to 25 are a chain, 26 to 1000 are alone, and the rest another chain.
\i test/regress/oracle.sql

CREATE TABLE t (id integer PRIMARY KEY, big bigint UNIQUE, name varchar UNIQUE, code uuid UNIQUE, p point)
WITH (autovacuum_enabled = false);
INSERT INTO t SELECT i, i, i, md5(i::text)::uuid,
	CASE WHEN i <= 25 THEN point(i, 0) WHEN i <= 1000 THEN point(3 * i, 9) ELSE point(i, 18) END
FROM generate_series(1, 5000) i;
CREATE VIEW by_name AS SELECT name, p FROM t;
CREATE VIEW by_code AS SELECT code, p FROM t;
SELECT dc_create_index('t', 'p', fixed_radius => 0.5), dc_create_index('by_name', 'p', key => 'name', fixed_radius => 0.5),
	dc_create_index('by_code', 'p', key => 'code', fixed_radius => 0.5);
ANALYZE t;

-- Whether a btree serves a question, the estimate, and the rows that there are.
CREATE FUNCTION plan(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN ' || query;
	SET debug_discard_caches = 0;
	EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || query INTO plan;
	RESET debug_discard_caches;
	RETURN format('%s, %s for %s', CASE WHEN plan::text ~ 'dc_member_array' THEN 'btree' ELSE 'scan' END,
		plan #>> '{0, Plan, Plan Rows}', (plan #>> '{0, Plan, Actual Rows}')::numeric::bigint);
END $$;
SELECT plan('SELECT * FROM ' || query), query FROM unnest(ARRAY[
	$$t WHERE dc_connected('t', id, 5)$$,
	$$t WHERE dc_connected('t', 5, big)$$,
	$$t WHERE dc_connected('t', id, 500::smallint)$$,
	$$t WHERE dc_connected('t', id, 4000)$$,
	$$by_name WHERE dc_connected('by_name', name, '5')$$,
	$$t WHERE dc_connected('by_code', code, md5('5')::uuid)$$,
	$$t AS a JOIN t AS b ON dc_connected('t', a.id, b.id) WHERE a.id = 5$$,
	$$t AS a JOIN t AS b ON dc_connected('t', a.id, b.id) WHERE a.id = 4000$$,
	$$dc_members('t', 5)$$,
	$$dc_members('by_name', '4000')$$,
	$$dc_components('t')$$,
	$$dc_neighbors('t', 500)$$,
	$$dc_simulate('t', ARRAY[1, 2, 3])$$]) AS query;

-- An integer has many spellings, so a btree on text would miss rows.
SELECT plan($$SELECT * FROM t WHERE dc_connected('t', name, '5')$$) ~ '^scan, \d+ for 25$';

-- A total's row has no key.
SELECT id::bigint, dc_connected('t', id::bigint, 1) FROM t WHERE id = 2 GROUP BY ROLLUP (id::bigint) ORDER BY 1;

-- NULL stays NULL, the transaction's own changes count, and so does the short form.
SET debug_discard_caches = 0;
SELECT count(*) FROM t WHERE dc_connected('t', id, 9999) IS NULL;
DELETE FROM t WHERE id > 1000 OR id = 10;
RESET debug_discard_caches;
ANALYZE t;
SELECT dc_component_count('t');
SET diskconn.default_table = t;
SET enable_seqscan = off;
SELECT plan($$SELECT * FROM t WHERE dc_connected(id, 5)$$);
SELECT plan($$SELECT * FROM t AS a JOIN t AS b ON dc_connected(a.id, b.id)$$) ~ '^btree, \d+ for 1281$';
PREPARE q (int) AS SELECT count(*) FROM t WHERE dc_connected('t', id, $1);
SET plan_cache_mode = force_generic_plan;
EXECUTE q (20);
BEGIN;
DELETE FROM t WHERE id = 15;
EXECUTE q (20);
ROLLBACK;
EXECUTE q (NULL);
EXECUTE q (9999);
RESET enable_seqscan;

-- Planning builds nothing, even if the question would.
VACUUM FULL t;
SELECT builds('t') AS before \gset
DO $$
BEGIN
	EXECUTE $q$EXPLAIN SELECT * FROM t, dc_components('t') WHERE dc_connected('t', id, 5)
		AND dc_component('t', id) = dc_component('t', 5) AND id < dc_component(7)
		LIMIT dc_component_count('t')$q$;
END $$;
SELECT builds('t') - :before;
SET debug_discard_caches = 0;
SELECT count(*) FROM t WHERE dc_component('t', id) = dc_component('t', 5) AND id > dc_component(7);

-- An estimate tells nothing to a role that may not ask, and no plan gets round a privilege.
RESET debug_discard_caches;
CREATE ROLE regress_planner;
GRANT SELECT (id) ON t TO regress_planner;
SET ROLE regress_planner;
EXPLAIN SELECT * FROM dc_components('t');
RESET ROLE;
\if :tables
BEGIN;
GRANT SELECT ON t TO regress_planner;
REVOKE ALL ON FUNCTION dc_members(regclass, bigint) FROM PUBLIC;
GRANT SET ON PARAMETER debug_discard_caches TO regress_planner;
SET LOCAL ROLE regress_planner;
SELECT plan($$SELECT * FROM t WHERE dc_connected('t', id, 5)$$);
SELECT dc_member_array('t', 5);
ROLLBACK;
BEGIN;
GRANT SELECT ON t TO regress_planner;
REVOKE ALL ON FUNCTION dc_connected(regclass, bigint, bigint) FROM PUBLIC;
SET LOCAL ROLE regress_planner;
SELECT count(*) FROM t WHERE dc_connected('t', id, 5);
ROLLBACK;
\endif
DROP OWNED BY regress_planner;
DROP ROLE regress_planner;
