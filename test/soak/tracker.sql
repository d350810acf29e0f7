-- Tracks two of the soak's tables.  The worker steps sites_60, and so do the clients.
-- Only the clients step sites_50, which lets each of those steps be checked by the rule.

SELECT dc_track('sites_60', every => '20 ms'), dc_track('sites_50', every => NULL);
CALL remember_step('sites_50', 'sites_50', 'x, y, r');

-- The ids that the events say exist.
CREATE TABLE replayed AS SELECT cluster FROM sites_60_clusters;
CREATE FUNCTION replay() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	ASSERT NOT EXISTS (SELECT FROM step WHERE source NOT IN (TABLE replayed) AND source IS NOT NULL),
		'an event is about a cluster that was not there';
	DELETE FROM replayed WHERE cluster IN (SELECT source FROM step WHERE event IN ('merged', 'vanished'));
	INSERT INTO replayed SELECT DISTINCT target FROM step WHERE event IN ('split', 'appeared');
	RETURN NULL;
END $$;
CREATE TRIGGER replay AFTER INSERT ON sites_60_events REFERENCING NEW TABLE AS step
	EXECUTE FUNCTION replay();

-- Under any snapshot, the events replayed give the clusters, and the members their sizes.
CREATE FUNCTION compare_replay() RETURNS void STABLE LANGUAGE plpgsql AS $$
BEGIN
	RAISE LOG 'compared replay: % wrong', (
		SELECT count(*) FILTER (WHERE size IS DISTINCT FROM members OR times IS DISTINCT FROM 1)
		FROM sites_60_clusters
			FULL JOIN (SELECT cluster, count(*) AS members FROM sites_60_members GROUP BY 1) AS m USING (cluster)
			FULL JOIN (SELECT cluster, count(*) AS times FROM replayed GROUP BY 1) AS r USING (cluster));
END $$;

-- Takes a step, in a transaction that has one snapshot, and compares the tables with that.
CREATE FUNCTION compare_step(n int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	IF n = 50 THEN
		ASSERT dc_refresh('sites_50') = check_step('sites_50', 'sites_50', 'x, y, r');
		RAISE LOG 'compared step: 0 wrong';
		RETURN;
	END IF;
	PERFORM dc_refresh('sites_60');
	RAISE LOG 'compared members: % wrong', (
		SELECT count(*) FILTER (WHERE component IS DISTINCT FROM first)
		FROM (SELECT id, dc_component('sites_60', id) AS component FROM sites_60) AS s
			FULL JOIN (SELECT key AS id, min(key) OVER (PARTITION BY cluster) AS first FROM sites_60_members) AS m
			USING (id));
EXCEPTION WHEN unique_violation THEN
	-- As in compare(), an old snapshot may see a key twice.
	IF SQLERRM LIKE 'duplicate key value violates%' THEN
		RAISE;
	END IF;
END $$;
