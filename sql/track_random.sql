-- The tracker against a plain implementation of its rule, over random histories.
\i test/regress/oracle.sql
\set ECHO none
\i test/lib/tracker.sql
\set ECHO all
SELECT setseed(0.25);

-- Keys and places come from small sets, so that ties, returns and empty steps are common.
-- "changes" says which of inserting, moving and deleting there is.
CREATE PROCEDURE history(key_type text, key text, options text, changes text DEFAULT 'imd', scale float8 DEFAULT 1)
LANGUAGE plpgsql AS $$
DECLARE
	place text := format('point(floor(random() * 14) * %1$s + %2$s, floor(random() * 6) * %1$s)',
		scale, CASE WHEN scale < 1 THEN 179.995 ELSE 0 END);
	radius text := format('(ARRAY[0, 0.5, 0.5, 0.5, 0.75, 1, 1, 3, NULL])[1 + floor(random() * 8.3)] * %s',
		CASE WHEN scale < 1 THEN 112000 * scale ELSE 1 END);
	add text := format('INSERT INTO t SELECT %s, %s, %s, random() < 0.7, date ''1999-12-30'' + (random() * 3)::int
		FROM generate_series(1, 70) AS n WHERE random() < $1 ON CONFLICT DO NOTHING', key, place, radius);
	disk text := 'p, r' || CASE WHEN options ~ 'time_column' THEN ', t' ELSE '' END;
	share float8;
	written bigint;
BEGIN
	-- Where caches are discarded, that is for the index, the tracker and its first steps.
	SET debug_discard_caches = 0;
	EXECUTE format('CREATE TABLE t (id %s PRIMARY KEY, p point, r float8, g boolean, t date)', key_type);
	EXECUTE add USING CASE changes WHEN 'i' THEN 0.05 WHEN 'd' THEN 1 ELSE 0.5 END;
	RESET debug_discard_caches;
	EXECUTE format('SELECT dc_create_index(''t'', ''p'', ''r'' %s)', options);
	ASSERT dc_track('t', every => NULL) = dc_component_count('t');
	SET debug_discard_caches = 0;
	DELETE FROM seen_ids;
	CALL remember_step('t', 't', disk);
	COMMIT;

	FOR round IN 1..60 LOOP
		share := (ARRAY[0.01, 0.02, 0.05, 0.3])[1 + floor(random() * 4)] / CASE changes WHEN 'imd' THEN 1 ELSE 4 END;
		IF changes ~ 'd' THEN
			DELETE FROM t WHERE random() < share;
		END IF;
		IF random() < 0.5 THEN
			COMMIT;
		END IF;
		IF changes ~ 'm' THEN
			EXECUTE format('UPDATE t SET p = %s WHERE random() < $1', place) USING share;
			UPDATE t SET g = NOT g WHERE random() < share / 3;
			UPDATE t SET t = t + 1 - 2 * (random() < 0.5)::int WHERE random() < share / 3;
		END IF;
		IF changes ~ 'i' THEN
			EXECUTE add USING share;
		END IF;

		-- Without its log, a step has to compare everything.
		IF random() < 0.15 THEN
			COMMIT;
			REFRESH MATERIALIZED VIEW dc_log;
		END IF;
		IF random() < 0.5 THEN
			COMMIT;
		END IF;
		IF round <= rounds(60) THEN
			RESET debug_discard_caches;
		END IF;
		written := dc_refresh('t');
		SET debug_discard_caches = 0;
		ASSERT written = check_step('t', 't', disk);
		IF random() < 0.15 THEN
			ROLLBACK;
		ELSIF random() < 0.7 THEN
			COMMIT;
		END IF;
	END LOOP;
	RAISE NOTICE '%', (SELECT string_agg(DISTINCT event, ' ') FROM t_events WHERE event <> 'transferred');
	INSERT INTO transfers SELECT count(*) FROM t_events WHERE event = 'transferred';
	RESET debug_discard_caches;
	DROP TABLE t, t_members, t_clusters, t_events, t_tracker;
END $$;
CREATE TABLE transfers (events bigint);

CALL history('smallint', 'n - 30', '');
CALL history('bigint', 'n * 1e15', ', group_by => ''g''');
CALL history('uuid', 'md5(n::text)::uuid', '');
CALL history('text', 'chr(60 + n % 50) || repeat(''é'', n / 50)', ', group_by => ''g''');
CALL history('integer', 'n', ', metric => ''geodesic''', scale => 0.001);
CALL history('integer', 'n', ', strategy => ''incremental''', 'i');
CALL history('integer', 'n', ', strategy => ''incremental''');
CALL history('integer', 'n', ', strategy => ''decremental''', 'd');
CALL history('integer', 'n', ', strategy => ''decremental''');
CALL history('integer', 'n', ', time_column => ''t'', max_gap => ''1 day''');
CALL history('integer', 'n', ', min_points => 2');
CALL history('integer', 'n', ', min_points => 4');
CALL history('text', 'n', ', min_points => 3, group_by => ''g''');
CALL history('uuid', 'md5(n::text)::uuid', ', min_points => 4, time_column => ''t'', max_gap => ''1 day''');
CALL history('integer', 'n', ', min_points => 5, metric => ''geodesic''', scale => 0.001);
SELECT sum(events) > 0 FROM transfers;
