# Steps of the tracker beside each other and beside writers.  Rows 2 and 3 are redundant
# relays between rows 1 and 4.

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	CREATE TABLE t (id integer PRIMARY KEY, p point, r float8);
	INSERT INTO t VALUES (1, '(0,0)', 1), (2, '(2,0)', 1), (3, '(2,0)', 1), (4, '(4,0)', 1);
	SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true));
}
setup { SELECT dc_track('t', every => NULL); }
teardown { DROP TABLE t, t_members, t_clusters, t_events, t_tracker; }

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step a_delete2 { DELETE FROM t WHERE id = 2; }
step a_refresh { SELECT dc_refresh('t'); }
step a_commit { COMMIT; }

session b
step b_begin { BEGIN; }
step b_delete3 { DELETE FROM t WHERE id = 3; }
step b_refresh { SELECT dc_refresh('t'); }
step b_commit { COMMIT; }
step b_rollback { ROLLBACK; }

session observer
step refresh { SELECT dc_refresh('t'); }
step show
{
	SELECT (SELECT string_agg(key || ':' || cluster, ' ' ORDER BY key) FROM t_members) AS members,
		(SELECT string_agg(concat_ws(' ', step, event, source, target), ', ') FROM t_events) AS events;
}

# A split that two transactions make together is found once both have committed.
permutation a_rc b_begin a_delete2 b_delete3 a_commit refresh b_commit refresh show

# Writers do not wait for a step, and the next one has what they did.
permutation a_rc a_delete2 a_refresh b_delete3 a_commit show refresh show

# A step waits for another.  It then goes on from that one, or cannot if its snapshot is older.
permutation a_rc b_begin a_delete2 b_delete3 b_refresh a_refresh b_commit a_commit refresh show
permutation a_rr b_begin a_delete2 b_delete3 b_refresh a_refresh b_commit a_commit refresh show
permutation a_ser b_begin a_delete2 b_delete3 b_refresh a_refresh b_commit a_commit refresh show

# It goes on as if one that rolls back had never been.
permutation a_rc b_begin a_delete2 b_delete3 b_refresh a_refresh b_rollback a_commit refresh show
permutation a_rr b_begin a_delete2 b_delete3 b_refresh a_refresh b_rollback a_commit refresh show
permutation a_ser b_begin a_delete2 b_delete3 b_refresh a_refresh b_rollback a_commit refresh show

# A step from an old snapshot leaves the later commits to the next.
permutation a_rr b_delete3 a_delete2 a_refresh a_commit show refresh show
permutation a_ser b_delete3 a_delete2 a_refresh a_commit show refresh show

# It never takes the tables backward.
permutation a_rr b_delete3 b_refresh a_refresh a_commit show
permutation a_ser b_delete3 b_refresh a_refresh a_commit show
