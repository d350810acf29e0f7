# DDL that changes a table's rows, beside readers whose snapshots are older.  Each race
# runs at all three isolation levels.  An answer lists key:component.

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	CREATE TABLE t (id integer PRIMARY KEY, p point, r float8) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF t FOR VALUES FROM (1) TO (4);
	CREATE TABLE high PARTITION OF t FOR VALUES FROM (4) TO (7);
	INSERT INTO t SELECT i, point(2 * i, 0), 1 FROM generate_series(1, 6) i;
	CREATE TABLE extra (LIKE t);
	INSERT INTO extra VALUES (7, '(14,0)', 1);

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
}
teardown { DROP TABLE IF EXISTS t, high, extra; DROP FUNCTION checked; }

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step a_delete2 { DELETE FROM low WHERE id = 2; }
step a_ask { SELECT checked(); }
step a_count { SELECT dc_component_count('t'); }
step a_commit { COMMIT; }

session ddl
step index { SELECT dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true)); }
step begin { BEGIN; }
step truncate { TRUNCATE high; INSERT INTO high VALUES (4, '(50,0)', 1); }
step rewrite { VACUUM FULL high; }
step unseen_delete5
{
	ALTER TABLE high DISABLE TRIGGER ALL;
	DELETE FROM high WHERE id = 5;
	ALTER TABLE high ENABLE TRIGGER ALL;
}
step attach { ALTER TABLE t ATTACH PARTITION extra FOR VALUES FROM (7) TO (9); }
step add_empty { CREATE TABLE fresh (LIKE t); ALTER TABLE t ATTACH PARTITION fresh DEFAULT; }
step detach { ALTER TABLE t DETACH PARTITION high; }
step detach_concurrently { ALTER TABLE t DETACH PARTITION high CONCURRENTLY; }
step drop_index { SELECT dc_drop_index('t'); }
step commit { COMMIT; }
step rollback { ROLLBACK; }

session other
step delete5 { DELETE FROM high WHERE id = 5; }
step insert7 { INSERT INTO t SELECT * FROM extra; }
step ask { SELECT checked(); }
step builds { SELECT builds FROM dc_indexes; }

# Creating an index waits for a writer, even of one partition, and sees its change.
permutation a_rc a_delete2 index a_commit ask
permutation a_rr a_delete2 index a_commit ask
permutation a_ser a_delete2 index a_commit ask

# TRUNCATE shows to every snapshot, and the old one must not spoil the engine.
permutation index a_rc delete5 truncate a_ask ask a_ask a_commit
permutation index a_rr delete5 truncate a_ask ask a_ask a_commit
permutation index a_ser delete5 truncate a_ask ask a_ask a_commit

# A reader waits for a TRUNCATE of one partition, and then sees what a SELECT would.
permutation index a_rc begin truncate a_count commit a_ask a_commit
permutation index a_rr begin truncate a_count commit a_ask a_commit
permutation index a_ser begin truncate a_count commit a_ask a_commit

# A rewrite keeps old row versions.
permutation index a_rc delete5 rewrite a_ask ask a_commit
permutation index a_rr delete5 rewrite a_ask ask a_commit
permutation index a_ser delete5 rewrite a_ask ask a_commit

# A change made with the trigger off, while a reader holds its locks.
permutation index a_rc a_ask unseen_delete5 a_ask ask a_ask a_commit
permutation index a_rr a_ask unseen_delete5 a_ask ask a_ask a_commit
permutation index a_ser a_ask unseen_delete5 a_ask ask a_ask a_commit

# The same, rolled back, costs the others nothing.
permutation index a_rc begin unseen_delete5 a_ask rollback a_ask a_commit builds
permutation index a_rr begin unseen_delete5 a_ask rollback a_ask a_commit builds
permutation index a_ser begin unseen_delete5 a_ask rollback a_ask a_commit builds

# ATTACH, beside a transaction with changes of its own.
permutation index a_rc a_delete2 a_ask attach a_ask ask a_commit ask
permutation index a_rr a_delete2 a_ask attach a_ask ask a_commit ask
permutation index a_ser a_delete2 a_ask attach a_ask ask a_commit ask

# An empty partition costs nobody a build, before or after the engine has rows from it.
permutation index a_rc a_delete2 add_empty a_ask insert7 delete5 ask a_ask a_commit ask builds
permutation index a_rr a_delete2 add_empty a_ask insert7 delete5 ask a_ask a_commit ask builds
permutation index a_rr add_empty insert7 delete5 ask a_delete2 a_ask a_commit ask builds
permutation index a_ser add_empty insert7 delete5 ask a_delete2 a_ask a_commit ask builds

# The logged changes of a partition that has since been detached.
permutation index a_rc delete5 detach a_ask ask a_commit
permutation index a_rr delete5 detach a_ask ask a_commit
permutation index a_ser delete5 detach a_ask ask a_commit

# While a detach is pending, the snapshot decides whether the partition counts.
permutation index a_rc a_ask detach_concurrently delete5 ask a_ask ask a_commit ask
permutation index a_rr a_ask detach_concurrently delete5 ask a_ask ask a_commit ask
permutation index a_ser a_ask detach_concurrently delete5 ask a_ask ask a_commit ask

# A reader waits for a drop, and hears of it.
permutation index a_rc begin drop_index a_count commit a_commit
permutation index a_rr begin drop_index a_count commit a_commit
permutation index a_ser begin drop_index a_count commit a_commit
