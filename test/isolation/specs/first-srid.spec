# Two writers bring the first points to an empty table with an untyped column.  The second
# waits to see whether the first settles the SRID.  The two disks touch.

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	SET client_min_messages = warning;
	CREATE EXTENSION IF NOT EXISTS postgis;
	CREATE TABLE t (id integer PRIMARY KEY, g geometry);
	SELECT dc_create_index('t', 'g', fixed_radius => 1);
}
teardown { DROP TABLE t; }

session a
setup { BEGIN; }
step a_insert { INSERT INTO t VALUES (1, 'SRID=3857;POINT(0 0)'); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_insert { INSERT INTO t VALUES (2, 'SRID=3857;POINT(2 0)'); }
step b_insert_other { INSERT INTO t VALUES (2, 'SRID=32631;POINT(2 0)'); }
step b_insert_none { INSERT INTO t VALUES (2, 'POINT(2 0)'); }
step b_ask { SELECT dc_component_size('t', 2), (SELECT count(*) FROM t), srid FROM dc_indexes; }
step b_commit { COMMIT; }

permutation a_insert b_rc b_insert a_commit b_ask b_commit b_ask
permutation a_insert b_rr b_insert a_commit b_ask b_commit b_ask
permutation a_insert b_ser b_insert a_commit b_ask b_commit b_ask
permutation a_insert b_rr b_insert a_rollback b_ask b_commit b_ask
permutation a_insert b_insert_other a_commit

# A point with no SRID, which the index assumes until told otherwise, is no exception.
permutation a_insert b_insert_none a_commit
permutation a_insert b_insert_none a_rollback b_ask
permutation b_rc b_insert_none a_insert a_rollback b_commit b_ask
