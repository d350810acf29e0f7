-- Records the ways to call the installed version, so that a later one can be held to them.

-- Each function by position and by name, with all its arguments and with the fewest.
CREATE TABLE calls AS
SELECT DISTINCT format(CASE prokind WHEN 'w' THEN 'SELECT %s(%s) OVER ()'
	ELSE 'SELECT * FROM %s(%s)' END, proname, arguments) AS query,
	prorettype = 'void'::regtype AS void
FROM pg_proc, unnest(ARRAY[pronargs, pronargs - pronargdefaults]) AS given,
	unnest('{t, f}'::bool[]) AS named, LATERAL (
		SELECT string_agg(concat(CASE WHEN named THEN quote_ident(proargnames[i]) || ' => ' END,
			'NULL::', replace(proargtypes[i - 1]::regtype::text, 'anyelement', 'point')),
			', ' ORDER BY i) AS arguments
		FROM generate_series(1, given) AS i) a
WHERE probin = '$libdir/diskconn'
	AND prorettype <> ALL ('{trigger, event_trigger, internal}'::regtype[])
	AND (proname, given) <> ('dc_create_index', 1)  -- which could only fail
UNION ALL
VALUES ('SELECT * FROM dc_indexes', false);

-- The columns that a query returns, and the privileges on what it resolves to.
CREATE FUNCTION describe(query text, void boolean, OUT columns text[], OUT privileges text)
LANGUAGE plpgsql AS $$
DECLARE
	probe regclass;
BEGIN
	EXECUTE 'CREATE TEMP VIEW probe AS '
		|| CASE WHEN void THEN replace(query, '*', '') ELSE query END;
	probe := to_regclass('probe');
	columns := ARRAY(SELECT attname || ' ' || atttypid::regtype FROM pg_attribute
		WHERE attrelid = probe ORDER BY attnum);
	SELECT string_agg(DISTINCT item::text, ' ') INTO privileges
	FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid) AND refobjid <> probe
	LEFT JOIN pg_proc p ON (refclassid, refobjid) = (p.tableoid, p.oid)
	LEFT JOIN pg_class c ON (refclassid, refobjid) = (c.tableoid, c.oid),
		unnest(coalesce(proacl, acldefault('f', proowner), relacl)) AS item
	WHERE ev_class = probe AND item::text NOT LIKE current_user || '=%';
	DROP VIEW probe;
EXCEPTION WHEN OTHERS THEN
	columns := ARRAY[SQLERRM];
	privileges := 'unknown';
END $$;

CREATE TABLE interface AS SELECT * FROM calls, describe(query, void);

-- A result may gain columns at its end.
CREATE VIEW broken_calls AS
SELECT query, new.* FROM interface AS old, describe(query, void) AS new
WHERE new.columns[:cardinality(old.columns)] <> old.columns OR new.privileges = 'unknown'
	OR new.privileges IS DISTINCT FROM old.privileges;
