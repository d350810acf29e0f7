--
-- Makes a test that indexes tables index views of them instead.
--
-- Each function that takes a table gets a stand-in in the schema "test", ahead of it on the
-- search_path, which passes on the table's view.  The view of "t" is "t__view", and
-- dc_create_index makes it.  scripts/through-views takes that suffix out of the output.
--

-- Counts the views that were indexed, whether or not that was rolled back.
CREATE SEQUENCE test.views_indexed;
GRANT USAGE ON SEQUENCE test.views_indexed TO PUBLIC;

-- What is no table stands for itself.  Names come from the caches, as a snapshot may be
-- older than the view.
CREATE FUNCTION test.view_name(tbl regclass) RETURNS text STABLE LANGUAGE sql AS $$
	SELECT quote_ident(object_names[1]) || '.' ||
		quote_ident(object_names[2] || CASE type WHEN 'table' THEN '__view' ELSE '' END)
	FROM pg_identify_object_as_address('pg_class'::regclass, tbl, 0)
$$;

-- The planner support needs a constant.  So the view is looked up while planning, by a
-- function that claims to be immutable, and again later if the statement itself makes it.
CREATE FUNCTION test.planned_view(tbl regclass) RETURNS regclass
IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql
AS 'BEGIN RETURN to_regclass(test.view_name(tbl)); END';

CREATE FUNCTION test.view_of(tbl regclass) RETURNS regclass STABLE PARALLEL SAFE LANGUAGE sql
AS 'SELECT coalesce(test.planned_view(tbl), to_regclass(test.view_name(tbl)), tbl)';

-- A view leaves out a column named "junk", so that a test can drop it.  Its filter passes
-- every row, but has to be evaluated.  Whoever may read the table may read the view.
CREATE FUNCTION test.make_view(tbl regclass) RETURNS regclass
SECURITY DEFINER SET client_min_messages = warning LANGUAGE plpgsql AS $$
DECLARE
	view text := test.view_name(tbl);
	owner regrole := (SELECT relowner FROM pg_class WHERE oid = tbl);
	columns text[] := ARRAY(
		SELECT quote_ident(attname) FROM pg_attribute
		WHERE attrelid = tbl AND attnum > 0 AND NOT attisdropped AND attname <> 'junk' ORDER BY attnum);
BEGIN
	IF owner IS NOT NULL AND to_regclass(view) IS NULL THEN
		EXECUTE format('CREATE VIEW %1$s WITH (security_invoker) AS SELECT %2$s FROM %3$s WHERE num_nulls(%4$s) >= 0;
			ALTER VIEW %1$s OWNER TO %5$s;
			GRANT SELECT ON %1$s TO PUBLIC', view, array_to_string(columns, ', '), tbl, columns[1], owner);

		-- DROP TABLE takes the view with it, and needs no CASCADE.
		INSERT INTO pg_depend VALUES ('pg_class'::regclass, view::regclass, 0, 'pg_class'::regclass, tbl, 0, 'a');
	END IF;
	RETURN coalesce(to_regclass(view), tbl);
END $$;

-- A view follows its table's name, schema and owner.
CREATE FUNCTION test.follow_tables() RETURNS event_trigger SECURITY DEFINER LANGUAGE plpgsql AS $$
DECLARE
	command text;
BEGIN
	FOR command IN
		SELECT format('ALTER VIEW %s %s', v.oid::regclass, change)
		FROM pg_depend JOIN pg_class v ON v.oid = objid JOIN pg_class t ON t.oid = refobjid, LATERAL (VALUES
			(v.relname <> t.relname || '__view', format('RENAME TO %I', t.relname || '__view')),
			(v.relnamespace <> t.relnamespace, format('SET SCHEMA %s', t.relnamespace::regnamespace)),
			(v.relowner <> t.relowner, format('OWNER TO %s', t.relowner::regrole))) AS changes (due, change)
		WHERE classid = 'pg_class'::regclass AND deptype = 'a' AND v.relkind = 'v' AND due
	LOOP
		EXECUTE command;
	END LOOP;
END $$;
CREATE EVENT TRIGGER follow_tables ON ddl_command_end WHEN TAG IN ('ALTER TABLE')
EXECUTE FUNCTION test.follow_tables();

CREATE FUNCTION test.dc_create_index(tbl regclass, location text = NULL, radius text = NULL,
	key text = NULL, fixed_radius float8 = NULL, x text = NULL, y text = NULL, metric text = NULL,
	group_by text = NULL, strategy text = 'dynamic', time_column name = NULL, max_gap interval = NULL,
	min_points integer = 1, if_not_exists boolean = false)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	view regclass := test.make_view(tbl);
	sites bigint := public.dc_create_index(view, location, radius, key, fixed_radius, x, y, metric,
		group_by, strategy, time_column, max_gap, min_points, if_not_exists);
BEGIN
	PERFORM nextval('test.views_indexed') FROM pg_class WHERE oid = view AND view <> tbl AND relkind = 'v';
	RETURN sites;
END $$;

CREATE FUNCTION test.dc_track(tbl regclass, prefix text = NULL, every interval = '1 second')
RETURNS bigint LANGUAGE sql AS $$
	SELECT public.dc_track(test.view_of(tbl), coalesce(prefix, relname), every) FROM pg_class WHERE oid = tbl
$$;

-- The other stand-ins are simple enough for the planner to inline.
SELECT format('CREATE FUNCTION test.%I(%s) RETURNS %s %s PARALLEL RESTRICTED LANGUAGE sql AS %L',
	proname, pg_get_function_arguments(oid), pg_get_function_result(oid),
	CASE provolatile WHEN 's' THEN 'STABLE' ELSE 'VOLATILE' END,
	format('SELECT %s public.%I(%s)', CASE WHEN proretset THEN '* FROM' END, proname, (
		SELECT string_agg(format(CASE type WHEN 'regclass'::regtype THEN 'test.view_of($%s)' ELSE '$%s' END, n),
			', ' ORDER BY n)
		FROM unnest(proargtypes) WITH ORDINALITY AS argument (type, n))))
FROM pg_proc
WHERE probin = '$libdir/diskconn' AND proargtypes[0] = 'regclass'::regtype
	AND proname NOT IN ('dc_create_index', 'dc_track', 'dc_changed', 'dc_connected_keys', 'dc_index_history',
		'dc_index_rules')
\gexec

-- dc_indexes names the tables.  It goes through a function, to outlive DROP EXTENSION.
SELECT format('CREATE FUNCTION test.indexes() RETURNS TABLE (tbl regclass, %s) STABLE LANGUAGE sql AS %L',
	string_agg(format('%I %s', attname, atttypid::regtype), ', ' ORDER BY attnum),
	format($$SELECT replace(tbl::text, '__view', '')::regclass, %s FROM public.dc_indexes$$,
		string_agg(attname, ', ' ORDER BY attnum)))
FROM pg_attribute WHERE attrelid = 'public.dc_indexes'::regclass AND attnum > 1
\gexec
CREATE VIEW test.dc_indexes AS SELECT * FROM test.indexes();
GRANT SELECT ON test.dc_indexes TO PUBLIC;
