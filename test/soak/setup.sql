-- The soak's tables, and how its clients change them.  Table sites_N has keys from 1 to N.
-- sites_40 is partitioned and sites_45 is grouped; soak.pl makes the plain ones.

CREATE FUNCTION strategy_of(n int) RETURNS text IMMUTABLE
RETURN CASE n WHEN 50 THEN 'incremental' WHEN 70 THEN 'decremental' ELSE 'dynamic' END;

-- Coordinates and radii are multiples of a quarter, so exact ties are common.  A few
-- disks are wide, and a few are left out.
CREATE FUNCTION random_disk(n int, OUT x float8, OUT y float8, OUT r float8)
BEGIN ATOMIC
	SELECT floor(random() * side) / 4, floor(random() * side) / 4,
		CASE WHEN luck < 0.03 THEN NULL WHEN luck < 0.06 THEN 3 ELSE floor(random() * 8) / 4 END
	FROM random() AS luck, sqrt(48 * n) AS side;
END;

CREATE TABLE sites_40 (id int PRIMARY KEY, x float8, y float8, r float8) PARTITION BY RANGE (id);
CREATE TABLE sites_40_low PARTITION OF sites_40 FOR VALUES FROM (1) TO (16);
CREATE TABLE sites_40_middle PARTITION OF sites_40 FOR VALUES FROM (16) TO (31);
CREATE TABLE sites_40_high PARTITION OF sites_40 FOR VALUES FROM (31) TO (41);
INSERT INTO sites_40 SELECT id, disk.*
FROM generate_series(1, 40) AS id, random_disk(40 + 0 * id) AS disk;
SELECT dc_create_index('sites_40', x => 'x', y => 'y', radius => 'r');

-- Its view has a filter and an expression, and is replaced from time to time.
CREATE VIEW view_40 AS SELECT id, x, y, r * 1.25 AS r FROM sites_40 WHERE x < 9;
SELECT dc_create_index('view_40', x => 'x', y => 'y', radius => 'r');

-- A second view has a limit on time, and min_points.
CREATE VIEW dense_40 AS SELECT id, x, y, r, date '1999-12-31' + id % 3 AS day FROM sites_40;
SELECT dc_create_index('dense_40', x => 'x', y => 'y', radius => 'r',
	time_column => 'day', max_gap => '1 day', min_points => 3);

-- Attribute b comes and goes.  Dropping it merges groups.
CREATE TYPE tenant AS (a int);
CREATE FUNCTION random_tenant() RETURNS tenant
RETURN jsonb_populate_record(NULL::tenant,
	jsonb_build_object('a', (random() < 0.2)::int, 'b', (random() < 0.3)::int));

CREATE TABLE sites_45 (
	id int PRIMARY KEY, x float8, y float8, r float8, g tenant DEFAULT random_tenant());
INSERT INTO sites_45 SELECT id, disk.*
FROM generate_series(1, 45) AS id, random_disk(45 + 0 * id) AS disk;
SELECT dc_create_index('sites_45', x => 'x', y => 'y', radius => 'r', group_by => 'g');

-- Changes one row, in a way that the table's strategy supports.
CREATE FUNCTION change(tbl text, n int, id int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	disk record := random_disk(n);
	add text := format('INSERT INTO %s VALUES ($1, $2, $3, $4) ON CONFLICT (id) ', tbl);
BEGIN
	EXECUTE CASE
		WHEN strategy_of(n) = 'incremental' THEN add || 'DO NOTHING'
		WHEN strategy_of(n) = 'decremental' OR random() < 0.15
			THEN format('DELETE FROM %s WHERE id = $1', tbl)
		ELSE add || 'DO UPDATE SET x = excluded.x, y = excluded.y, r = excluded.r'
			|| CASE n WHEN 45 THEN ', g = excluded.g' ELSE '' END END
	USING id, disk.x, disk.y, disk.r;
END $$;

-- The rows of sites_40_high go on changing while it is detached.
CREATE FUNCTION change(n int, id int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	IF n <> 40 THEN
		PERFORM change('sites_' || n, n, id);
		RETURN;
	END IF;
	BEGIN
		PERFORM change('sites_40', n, id);
	EXCEPTION
		WHEN check_violation THEN
			PERFORM change('sites_40_high', n, id);
		WHEN internal_error THEN
			-- ON CONFLICT trips over a partition that is concurrently detached or reindexed.
			IF SQLERRM <> 'invalid arbiter index list' THEN
				RAISE;
			END IF;
	END;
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
