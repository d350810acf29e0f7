# Two bridges join 1 to 4.  Two transactions each remove one and check that 1 and 4 are
# still connected.  SERIALIZABLE must fail one of them, in whatever order they work; the
# other levels must fail neither.  Only the index is read, so only it can notice.

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	CREATE TABLE t (id integer PRIMARY KEY, p point, r float8);
	INSERT INTO t VALUES (1, '(0,0)', 1), (2, '(2,0.1)', 1.1), (3, '(2,-0.1)', 1.1), (4, '(4,0)', 1);
	CREATE TABLE u (LIKE t, PRIMARY KEY (id));
	SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true)) + dc_create_index('u', 'p', 'r') AS indexed;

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

	-- Enough changes to trim the log, with no effect on t's rows.
	CREATE PROCEDURE churn() LANGUAGE plpgsql AS $$
	BEGIN
		FOR round IN 1..15 LOOP
			INSERT INTO t SELECT i, point(0, i), 0 FROM generate_series(1001, 2000) i;
			COMMIT;
			DELETE FROM t WHERE id > 1000;
			COMMIT;
		END LOOP;
	END $$;
}
teardown { DROP TABLE t, u; DROP FUNCTION checked; DROP PROCEDURE churn; }

session a
setup { SET enable_seqscan = off; }
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step a_delete { DELETE FROM t WHERE id = 2; }
step a_ask { SELECT dc_connected('t', 1, 4); }
step a_commit { COMMIT; }

session b
setup { SET enable_seqscan = off; }
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step b_delete { DELETE FROM t WHERE id = 3; }
step b_ask { SELECT dc_connected('t', 1, 4); }
step b_elsewhere { INSERT INTO u VALUES (1, '(0,0)', 1); }
step b_ask_elsewhere { SELECT dc_component_count('u'); }
step b_commit { COMMIT; }

session other
setup { SET debug_discard_caches = 0; }
step churn { CALL churn(); }
step ask { SELECT checked(); }

# Both ask before either writes.
permutation a_rc b_rc a_ask b_ask a_delete b_delete a_commit b_commit ask
permutation a_rr b_rr a_ask b_ask a_delete b_delete a_commit b_commit ask
permutation a_ser b_ser a_ask b_ask a_delete b_delete a_commit b_commit ask

# Both write before either asks, when nothing is in the log yet.
permutation a_rc b_rc a_delete b_delete a_ask b_ask a_commit b_commit ask
permutation a_rr b_rr a_delete b_delete a_ask b_ask a_commit b_commit ask
permutation a_ser b_ser a_delete b_delete a_ask b_ask a_commit b_commit ask

# One has committed before the other asks.
permutation a_rc b_rc a_delete b_delete a_ask a_commit b_ask b_commit ask
permutation a_rr b_rr a_delete b_delete a_ask a_commit b_ask b_commit ask
permutation a_ser b_ser a_delete b_delete a_ask a_commit b_ask b_commit ask

# The same, and its entry has been trimmed since.
permutation a_rc b_rc a_delete a_ask a_commit churn b_ask b_delete b_commit ask
permutation a_rr b_rr a_delete a_ask a_commit churn b_ask b_delete b_commit ask
permutation a_ser b_ser a_delete a_ask a_commit churn b_ask b_delete b_commit ask

# Work on different tables does not conflict through the log that they share.
permutation a_rc b_rc a_delete b_elsewhere a_ask b_ask_elsewhere a_commit b_commit
	ask
permutation a_rr b_rr a_delete b_elsewhere a_ask b_ask_elsewhere a_commit b_commit
	ask
permutation a_ser b_ser a_delete b_elsewhere a_ask b_ask_elsewhere a_commit b_commit
	ask
