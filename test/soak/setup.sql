-- What the soak's pgbench scripts call.  Table sites_N has keys from 1 to N.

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

-- Adds, moves, resizes, leaves out or deletes one row.  Coordinates and radii are
-- multiples of a quarter, so exact ties are common.
CREATE FUNCTION change(n int, id int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	side float8 := 4 * sqrt(3 * n);
	luck float8 := random();
BEGIN
	IF luck < 0.15 THEN
		EXECUTE format('DELETE FROM sites_%s WHERE id = $1', n) USING id;
		RETURN;
	END IF;
	EXECUTE format('INSERT INTO sites_%s VALUES ($1, $2, $3, $4) ON CONFLICT (id)
		DO UPDATE SET x = excluded.x, y = excluded.y, r = excluded.r', n)
	USING id, floor(random() * side) / 4, floor(random() * side) / 4,
		CASE WHEN luck < 0.18 THEN NULL WHEN luck < 0.2 THEN 3 ELSE floor(random() * 8) / 4 END;
END $$;
