# Maintenance beside writers and readers, on a chain of three disks at x = 0, 2 and 4.
# "parted" starts without the middle one, and so does "grouped".

# The tester's own connection keeps its caches, even where the sessions do not.
setup { SET debug_discard_caches = 0; }

setup
{
	CREATE TABLE t (id integer PRIMARY KEY, p point, r float8, n integer);
	INSERT INTO t SELECT i, point(2 * i - 2, 0), 1 FROM generate_series(1, 3) i;
	CREATE TABLE note (connected boolean);

	CREATE TYPE tenant AS (a integer);
	CREATE TABLE grouped AS SELECT id, p, ROW(7)::tenant AS g FROM t WHERE id <> 2;

	CREATE TABLE parted (LIKE t) PARTITION BY LIST (id);
	CREATE TABLE ends PARTITION OF parted FOR VALUES IN (1, 3);
	INSERT INTO parted SELECT * FROM t WHERE id <> 2;
	CREATE TABLE middle AS SELECT * FROM t WHERE id = 2;
	ALTER TABLE middle ALTER id SET NOT NULL;

	DO $$ BEGIN
		PERFORM dc_create_index('t', 'p', 'r', strategy => current_setting('regress.strategy', true)),
			dc_create_index('parted', 'p', 'r', 'id'),
			dc_create_index('grouped', 'p', key => 'id', fixed_radius => 1, group_by => 'g');
	END $$;

	-- Waits for session b, and then opens a relation, which brings news of any DDL.
	CREATE FUNCTION pause(now boolean) RETURNS boolean LANGUAGE plpgsql AS $$
	BEGIN
		IF now THEN
			PERFORM pg_advisory_xact_lock(1);
			PERFORM FROM note;
		END IF;
		RETURN true;
	END $$;
	CREATE FUNCTION linked() RETURNS boolean STABLE LANGUAGE plpgsql
	AS $$ DECLARE tbl regclass := 'parted'; BEGIN RETURN dc_connected(tbl, 1, 3); END $$;

	-- The actions of a rule share a snapshot.
	CREATE TABLE deleting (id integer);
	CREATE TABLE touching (id integer);
	CREATE RULE act AS ON INSERT TO deleting DO INSTEAD (
		DELETE FROM t WHERE id = 2;
		SELECT array_agg(id ORDER BY id), dc_connected('t', 1, 3) FROM t);
	CREATE RULE act AS ON INSERT TO touching DO INSTEAD (
		UPDATE t SET n = 1 WHERE id = 2;
		SELECT array_agg(id ORDER BY id), dc_connected('t', 1, 3) FROM t);
}
teardown
{
	DROP TABLE IF EXISTS deleting, touching, t, note, grouped, parted, middle;
	DROP TYPE tenant;
	DROP FUNCTION pause, linked;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT 1 AS snapshot; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1 AS snapshot; }
step a_read_note { SELECT count(*) FROM note; }
step a_delete { DELETE FROM t WHERE id = 2; }
step a_insert_grouped { INSERT INTO grouped VALUES (2, '(2,0)', '(7)'); }
step a_widen { UPDATE ends SET n = 3; }
step a_scan { SELECT id, dc_connected('parted', 1, 3), pause(id = 1) FROM parted; }
step a_scan_late { SELECT id, pause(id = 1), dc_connected('parted', 1, 3) FROM parted; }
step a_scan_pruned { SELECT pause(true), dc_connected('parted', 1, 3) FROM parted WHERE id = 1; }
step a_scan_nested { SELECT id, linked(), pause(id = 1) FROM parted; }
step a_declare { DECLARE c CURSOR FOR SELECT id, dc_connected('parted', 1, 3) FROM parted; }
step a_declare_nested { DECLARE c CURSOR FOR SELECT id, linked() FROM parted; FETCH c; }
step a_two_statements { SELECT linked(), pause(true); SELECT linked(); }
step a_fetch { FETCH ALL c; }
step a_rule_delete { INSERT INTO deleting VALUES (1); }
step a_rule_touch { INSERT INTO touching VALUES (1); }
step a_ask { SELECT dc_connected('t', 1, 3); }
step a_commit { COMMIT; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_hold { SELECT pg_advisory_lock(1); }
step b_let_go { SELECT pg_advisory_unlock(1); }
step b_delete { DELETE FROM t WHERE id = 2; }
step b_lift { UPDATE t SET r = 1.5 WHERE id = 2; }
step b_note { INSERT INTO note SELECT true WHERE dc_connected('t', 1, 3); }
step b_ask { SELECT dc_connected('t', 1, 3), builds FROM dc_indexes WHERE tbl = 't'::regclass; }
step b_ask_grouped { SELECT dc_connected('grouped', 1, 3); }
step b_ask_parted { SELECT dc_connected('parted', 1, 3); }
step b_commit { COMMIT; }

session admin
step reindex_concurrently { REINDEX TABLE CONCURRENTLY dc_log; }
step reindex { REINDEX INDEX dc_log_index; }
step rewrite { VACUUM FULL dc_log; }
step add_attribute { ALTER TYPE tenant ADD ATTRIBUTE b integer; }
step attach { ALTER TABLE parted ATTACH PARTITION middle FOR VALUES IN (2); }
step redefine
{
	CREATE OR REPLACE TRIGGER _diskconn_parted_definition BEFORE UPDATE OF id, p, n ON parted
	EXECUTE FUNCTION dc_definition('version=1', 'key=1', 'location=2', 'radius=3', 'srid=0');
}

# An entry that is written while the log's index is being replaced.
permutation a_rr reindex_concurrently b_delete a_commit b_ask
permutation a_ser reindex_concurrently b_delete a_commit b_ask

# A group that was captured before its type changed, and is logged afterwards.
permutation a_rc a_insert_grouped add_attribute b_ask_grouped a_commit b_ask_grouped
permutation a_rr a_insert_grouped add_attribute b_ask_grouped a_commit b_ask_grouped
permutation a_ser a_insert_grouped add_attribute b_ask_grouped a_commit b_ask_grouped

# A statement keeps the partitions that it scans, and the next has the new one.
permutation b_hold a_rc a_scan attach b_let_go a_scan a_commit
permutation b_hold a_rr a_scan attach b_let_go a_scan a_commit
permutation b_hold a_ser a_scan attach b_let_go a_scan a_commit

# The same if it first asks afterwards, prunes, asks through a function, or is a cursor.
permutation b_hold a_rc a_scan_late attach b_let_go a_commit b_ask_parted
permutation b_hold a_rr a_scan_late attach b_let_go a_commit b_ask_parted
permutation b_hold a_rr a_scan_pruned attach b_let_go a_commit
permutation attach b_hold a_rr a_scan_pruned b_let_go a_commit
permutation b_hold a_rc a_scan_nested attach b_let_go a_scan_nested a_commit
permutation b_hold a_rr a_scan_nested attach b_let_go a_scan_nested a_commit
permutation a_rc a_declare attach a_scan a_fetch a_commit
permutation a_rr a_declare attach a_scan a_fetch a_commit
permutation a_rc a_declare_nested attach a_fetch a_commit
permutation b_hold a_rr a_two_statements attach b_let_go a_commit

# A write skew is found, whatever is done to the log between the read and the entry.
permutation a_ser b_ser a_read_note a_delete b_note reindex a_commit b_commit
permutation a_ser b_ser a_read_note a_delete b_note rewrite a_commit b_commit

# A rule removes a version that its snapshot does not see, and so still sees the row:
# once after a deletion, and twice after an update.
permutation b_rc b_lift a_rc a_rule_delete b_commit a_ask a_commit b_ask
permutation b_rc b_lift a_rc a_rule_touch b_commit a_commit b_ask

# A new definition waits for a partition's writer, whose update the old one ignored.
permutation a_rc a_widen redefine a_commit b_ask_parted
