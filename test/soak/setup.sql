-- What the soak's pgbench scripts call.  Table sites_N has keys from 1 to N.

CREATE FUNCTION strategy_of(n int) RETURNS text IMMUTABLE
RETURN CASE n WHEN 50 THEN 'incremental' WHEN 70 THEN 'decremental' ELSE 'dynamic' END;

-- The verdicts go to the server's log, where a rollback or a crash cannot lose them.
CREATE FUNCTION compare(n int) RETURNS void STABLE LANGUAGE plpgsql AS $$
DECLARE
	repeated bigint;
BEGIN
	RAISE LOG 'compared: % wrong', wrong_answers(('sites_' || n)::regclass);
EXCEPTION WHEN unique_violation THEN
	-- An old snapshot sees a key twice after inserting one that another has deleted.
	EXECUTE format('SELECT count(*) - count(DISTINCT id) FROM sites_%s', n) INTO repeated;
	IF repeated = 0 THEN
		RAISE;
	END IF;
END $$;

-- Coordinates and radii are multiples of a quarter, so exact ties are common.  A few
-- disks are wide, and a few are left out.
CREATE FUNCTION random_disk(n int, OUT x float8, OUT y float8, OUT r float8)
BEGIN ATOMIC
	SELECT floor(random() * side) / 4, floor(random() * side) / 4,
		CASE WHEN luck < 0.03 THEN NULL WHEN luck < 0.06 THEN 3 ELSE floor(random() * 8) / 4 END
	FROM random() AS luck, sqrt(48 * n) AS side;
END;

-- Changes one row, in a way that the table's strategy supports.
CREATE FUNCTION change(n int, id int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	add text := format('INSERT INTO sites_%s SELECT $1, * FROM random_disk($2) ON CONFLICT (id) ', n);
BEGIN
	EXECUTE CASE
		WHEN strategy_of(n) = 'incremental' THEN add || 'DO NOTHING'
		WHEN strategy_of(n) = 'decremental' OR random() < 0.15
			THEN format('DELETE FROM sites_%s WHERE id = $1', n)
		ELSE add || 'DO UPDATE SET x = excluded.x, y = excluded.y, r = excluded.r' END
	USING id, n;
END $$;

-- Moves all the rows that it can have without waiting, which soon fills the log.  A table
-- that only grows or only shrinks starts over instead.
CREATE FUNCTION change_all(n int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	IF strategy_of(n) = 'dynamic' THEN
		EXECUTE format('UPDATE sites_%1$s SET x = y, y = x
			WHERE id IN (SELECT id FROM sites_%1$s FOR UPDATE SKIP LOCKED)', n);
	ELSE
		EXECUTE format('TRUNCATE sites_%1$s;
			INSERT INTO sites_%1$s SELECT id, disk.*
			FROM generate_series(1, %1$s, %2$s) AS id, random_disk(%1$s + 0 * id) AS disk',
			n, CASE strategy_of(n) WHEN 'incremental' THEN 3 ELSE 1 END);
		PERFORM dc_reindex(('sites_' || n)::regclass);
	END IF;
END $$;
