# Readers and writers at different snapshots share one engine.  Each race runs at all
# three isolation levels.  An answer lists key:component for a chain of six disks.

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	CREATE TABLE t (id integer PRIMARY KEY, p point, r float8);
	INSERT INTO t SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 6) i;

	-- Fails unless the index agrees with a self-join made in the same snapshot.
	CREATE FUNCTION checked() RETURNS text STABLE LANGUAGE plpgsql SET jit = off AS $$
	DECLARE
		answer text := (
			SELECT string_agg(id || ':' || component, ' ' ORDER BY id)
			FROM dc_components('t'), dc_members('t', component) AS id);
		truth text := (
			WITH RECURSIVE reach (root, id) AS (
				SELECT id, id FROM t
				UNION
				SELECT root, b.id FROM reach JOIN t a USING (id), t b
				WHERE a.p <-> b.p <= a.r + b.r)
			SELECT string_agg(id || ':' || root, ' ' ORDER BY id)
			FROM (SELECT id, min(root) AS root FROM reach GROUP BY id) AS label);
	BEGIN
		ASSERT answer IS NOT DISTINCT FROM truth, format('%s is not %s', answer, truth);
		RETURN answer;
	END $$;

	-- More changes than a transaction logs one by one.
	CREATE PROCEDURE bulk() LANGUAGE sql SET debug_discard_caches = 0 AS $$
		INSERT INTO t SELECT i, point(0, i), 0 FROM generate_series(1001, 11000) i;
		DELETE FROM t WHERE id > 1000 OR id = 5;
	$$;

	-- Leaves the table as it was, and the log longer by 2000 changes a round.
	CREATE PROCEDURE churn(rounds integer) LANGUAGE plpgsql AS $$
	BEGIN
		FOR round IN 1..rounds LOOP
			SET LOCAL debug_discard_caches = 0;
			INSERT INTO t SELECT i, point(0, i), 0 FROM generate_series(1001, 2000) i;
			COMMIT;
			SET LOCAL debug_discard_caches = 0;
			DELETE FROM t WHERE id > 1000;
			COMMIT;
		END LOOP;
	END $$;
}
teardown { DROP TABLE t; DROP FUNCTION checked; DROP PROCEDURE bulk, churn; }

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step a_delete2 { DELETE FROM t WHERE id = 2; }
step a_grow4 { UPDATE t SET r = r * 3 WHERE id = 4; }
step a_index { SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true)); }
step a_ask { SELECT checked(); }
step a_declare { DECLARE c CURSOR FOR SELECT checked() FROM generate_series(1, 2); }
step a_fetch { FETCH c; }
step a_group
{
	SELECT dc_component('t', id), count(*) FROM (SELECT id FROM t ORDER BY id OFFSET 0) AS s
	WHERE id <> 3 OR pg_advisory_xact_lock(1) IS NOT NULL GROUP BY 1 ORDER BY 1;
}
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step b_delete4 { DELETE FROM t WHERE id = 4; }
step b_lift4 { UPDATE t SET p = point(8, 3) WHERE id = 4; }
step b_hold { SELECT pg_advisory_lock(1); }
step b_let_go { SELECT pg_advisory_unlock(1); }
step b_ask { SELECT checked(); }
step b_commit { COMMIT; }

session other
step index { SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true)); }
step delete5 { DELETE FROM t WHERE id = 5; }
step bulk { CALL bulk(); }
step refresh { REFRESH MATERIALIZED VIEW dc_log WITH NO DATA; }
step churn { CALL churn(15); }
step ask { SELECT checked(); }
step builds { SELECT builds FROM dc_indexes; }

# Two writers do not wait for each other, and each undoes what the other left behind.
permutation index a_rc b_rc a_delete2 b_delete4 a_ask b_ask ask a_ask a_rollback
	b_commit ask builds
permutation index a_rr b_rr a_delete2 b_delete4 a_ask b_ask ask a_ask a_rollback
	b_commit ask builds
permutation index a_ser b_ser a_delete2 b_delete4 a_ask b_ask ask a_ask a_rollback
	b_commit ask builds

# The later transaction commits first.
permutation index a_rc a_delete2 delete5 ask a_ask a_commit ask builds
permutation index a_rr a_delete2 delete5 ask a_ask a_commit ask builds
permutation index a_ser a_delete2 delete5 ask a_ask a_commit ask builds

# An old snapshot pulls the engine back, and a new one forward again.
permutation index a_rc delete5 ask a_ask ask a_delete2 a_ask a_commit ask builds
permutation index a_rr delete5 ask a_ask ask a_delete2 a_ask a_commit ask builds
permutation index a_ser delete5 ask a_ask ask a_delete2 a_ask a_commit ask builds

# A cursor's snapshot, beside its transaction's later ones.
permutation index a_rc a_declare delete5 a_fetch a_ask a_fetch a_commit builds
permutation index a_rr a_declare delete5 a_fetch a_ask a_fetch a_commit builds
permutation index a_ser a_declare delete5 a_fetch a_ask a_fetch a_commit builds

# A statement is consistent with itself, though the engine moves while it runs.
permutation index b_hold a_rc a_group b_delete4 b_ask b_let_go a_commit builds
permutation index b_hold a_rr a_group b_delete4 b_ask b_let_go a_commit builds
permutation index b_hold a_ser a_group b_delete4 b_ask b_let_go a_commit builds

# An update that waited, and then changed a row version newer than its snapshot.
permutation index a_rc b_rc b_lift4 a_grow4 b_commit a_ask a_commit ask builds
permutation index a_rr b_rc b_lift4 a_grow4 b_commit a_ask a_commit ask builds
permutation index a_ser b_rc b_lift4 a_grow4 b_commit a_ask a_commit ask builds

# A snapshot older than the index.
permutation a_rc delete5 index a_ask a_delete2 a_ask ask a_commit ask
permutation a_rr delete5 index a_ask a_delete2 a_ask ask a_commit ask
permutation a_ser delete5 index a_ask a_delete2 a_ask ask a_commit ask

# A snapshot older than the index that its own transaction creates.
permutation a_rc delete5 a_index a_ask a_commit ask
permutation a_rr delete5 a_index a_ask a_commit ask
permutation a_ser delete5 a_index a_ask a_commit ask

# A snapshot older than a rebuild mark builds for itself, and leaves the engine alone.
permutation index a_rc bulk ask a_ask a_ask ask a_commit builds
permutation index a_rr bulk ask a_ask a_ask ask a_commit builds
permutation index a_ser bulk ask a_ask a_ask ask a_commit builds

# A snapshot older than the log.
permutation index a_rc delete5 churn ask a_ask ask a_commit builds
permutation index a_rr delete5 churn ask a_ask ask a_commit builds
permutation index a_ser delete5 churn ask a_ask ask a_commit builds

# The engine is older than the log, and the snapshot older still.
permutation index a_rc delete5 ask churn a_ask ask a_commit
permutation index a_rr delete5 ask churn a_ask ask a_commit
permutation index a_ser delete5 ask churn a_ask ask a_commit

# A transaction that stays open while the log is trimmed is not lost, and does not fail.
permutation index churn a_rc a_delete2 churn ask a_commit ask builds
permutation index churn a_rr a_delete2 churn ask a_commit ask builds
permutation index churn a_ser a_delete2 churn ask a_commit ask builds

# A refresh empties the log behind a snapshot, of a session that has asked before.
permutation index a_ask delete5 a_rc refresh a_ask a_commit ask
permutation index a_ask delete5 a_rr refresh a_ask a_commit ask
permutation index a_ask delete5 a_ser refresh a_ask a_commit ask
