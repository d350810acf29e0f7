\set ECHO none
--
-- Included by every regression test.  Gives it an empty schema, and an independent
-- answer to compare an index with.
--
SET client_min_messages = warning;
DROP SCHEMA IF EXISTS test CASCADE;
RESET client_min_messages;
CREATE SCHEMA test;
GRANT ALL ON SCHEMA test TO PUBLIC;
SET search_path = test, public;
\set SHOW_CONTEXT never

-- A test puts what does not hold for an index on a view between \if :tables and \endif.
SELECT current_setting('regress.views', true) IS DISTINCT FROM '1' AS tables \gset
\if :tables
\else
\i test/regress/views.sql
\endif

-- Compares every answer of an index with a self-join and its transitive closure, and
-- fails if one differs.  It is STABLE, so both sides use the caller's snapshot.
--
-- "touch" is a condition on rows a and b, and a row that does not touch itself is left
-- out.  The table's key must be called id.
CREATE FUNCTION checked(tbl regclass,
	touch text DEFAULT 'sqrt((a.p[0] - b.p[0]) ^ 2 + (a.p[1] - b.p[1]) ^ 2) <= a.r + b.r')
RETURNS text STABLE LANGUAGE plpgsql SET jit = off AS $$
DECLARE
	result record;
BEGIN
	EXECUTE format($query$
		WITH RECURSIVE
		edge AS MATERIALIZED (
			SELECT a.id AS a, b.id AS b FROM %1$s a JOIN %1$s b ON %2$s),
		reach (root, id) AS (
			SELECT a, a FROM edge GROUP BY a HAVING bool_and(a <= b)
			UNION
			SELECT root, b FROM reach JOIN edge ON a = id),
		label AS (SELECT DISTINCT ON (id) id, root FROM reach ORDER BY id, root),
		truth AS (SELECT *, count(*) OVER (PARTITION BY root) AS size FROM label),
		roots AS (SELECT DISTINCT root::text, size FROM truth)
		SELECT count(root) AS sites, count(DISTINCT root) AS components,
			min(id::text) FILTER (WHERE
				dc_component($1, id::text) IS DISTINCT FROM root::text OR
				dc_component_size($1, id::text) IS DISTINCT FROM size OR
				dc_connected($1, id::text, root::text) IS DISTINCT FROM (root = root))
				AS wrong_key,
			NOT EXISTS (TABLE roots EXCEPT SELECT * FROM dc_components($1, NULL::text))
				AS all_listed
		FROM %1$s LEFT JOIN truth USING (id)$query$, tbl, touch)
	INTO result USING tbl;

	IF result.wrong_key IS NOT NULL THEN
		RAISE 'WRONG ANSWER for key %', result.wrong_key;
	ELSIF NOT result.all_listed OR dc_component_count(tbl) <> result.components THEN
		RAISE 'WRONG ANSWER for the list of components';
	END IF;
	RETURN format('%s rows in %s components', result.sites, result.components);
END
$$;

-- A server that discards its caches at every chance takes minutes to plan that query.  So
-- there the index is first brought up to date, and only then are the caches kept.
SELECT current_setting('debug_discard_caches') <> '0' AS discarding \gset
\if :discarding
GRANT SET ON PARAMETER debug_discard_caches TO PUBLIC;
ALTER FUNCTION checked SET debug_discard_caches = 0;
ALTER FUNCTION checked RENAME TO checked_with_caches;
CREATE FUNCTION checked(tbl regclass,
	touch text DEFAULT 'sqrt((a.p[0] - b.p[0]) ^ 2 + (a.p[1] - b.p[1]) ^ 2) <= a.r + b.r')
RETURNS text STABLE LANGUAGE plpgsql AS $$
BEGIN
	PERFORM dc_component_count(tbl);
	RETURN checked_with_caches(tbl, touch);
END
$$;
\endif

-- How many rounds of a long test to play before it keeps its caches.
CREATE FUNCTION rounds(wanted integer) RETURNS integer LANGUAGE sql
RETURN CASE WHEN :'discarding' THEN least(wanted, 3) ELSE wanted END;

CREATE FUNCTION builds(regclass) RETURNS bigint
LANGUAGE sql AS 'SELECT builds FROM dc_indexes WHERE tbl = $1';

-- Makes and indexes a table of unit disks in a row, each touching the next.  A
-- server that sets regress.strategy must give the same answers.
CREATE PROCEDURE chain(name text, length integer, persistence text DEFAULT '')
LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE %s TABLE %I (id integer PRIMARY KEY, p point, r float8)',
		persistence, name);
	EXECUTE format('INSERT INTO %I SELECT i, point(2 * i, 0), 1 FROM generate_series(1, %s) i',
		name, length);
	PERFORM dc_create_index(quote_ident(name), 'p', 'r',
		strategy => current_setting('regress.strategy', true));
END
$$;
\pset format unaligned
\pset tuples_only on
\pset null NULL
\set ECHO all
