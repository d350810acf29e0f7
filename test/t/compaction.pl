# An index that has lost most of its rows gives the memory back, and questions do not wait for that.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my $CHAINS = 100;
my $KEPT = 35;

my $node = start_node('main', init => [ allows_streaming => 1 ], conf => ['autovacuum = off']);
my $db = install($node);

# The worker, which has no application name, waits at row 1 while the advisory lock is held.
$db->do(<<~'SQL');
	CREATE FUNCTION gate(id int) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
	BEGIN
		WHILE id = 1 AND current_setting('application_name') = ''
			AND NOT pg_try_advisory_xact_lock_shared(1) LOOP
			PERFORM pg_sleep(0.01);
		END LOOP;
		RETURN true;
	END $$;
	SQL
cache_in($db, 'gate');

# Chains of a thousand rows, each a group, in two partitions.
sub create_gated
{
	my $rows = 1000 * $CHAINS;

	$db->do(cached(<<~"SQL"));
		DROP TABLE IF EXISTS links CASCADE;
		CREATE TABLE links (id int PRIMARY KEY, x float8, y float8, r float8, g int) PARTITION BY HASH (id);
		CREATE TABLE even PARTITION OF links FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE odd PARTITION OF links FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		INSERT INTO links SELECT i + 1, i % 1000 * 1.5, i / 1000 * 10, 1, i / 1000
		FROM generate_series(0, $rows - 1) AS i;
		CREATE VIEW gated AS SELECT * FROM links WHERE gate(id);
		SQL
	$db->do(<<~'SQL');
		SELECT dc_create_index('gated', x => 'x', y => 'y', radius => 'r', key => 'id', group_by => 'g')
		SQL
	wait_until('a worker starts', sub { cached_status($db, 'gated', 'worker_pid') });
	return status($db, 'gated', 'memory_bytes');
}

sub components { my ($session) = @_; return value($session, "SELECT dc_component_count('gated')"); }

# In steps that are no bulk change.  Any other session given keeps up with them too.
sub shrink
{
	my (@askers) = @_;

	for (my $chains = $CHAINS - 5; $chains >= $KEPT; $chains -= 5)
	{
		$db->do(cached("DELETE FROM links WHERE id > 1000 * $chains"));
		catch_up($node, 'standby') if @askers;
		components($_) == $chains or die "wrong count at $chains chains\n" for $db, @askers;
	}
	return;
}

sub at_gate
{
	return cached_value($db, "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
}

sub shrink_to_gate
{
	$db->do('SELECT pg_advisory_lock(1)');
	shrink();
	wait_until('the worker is at the gate', \&at_gate);
	return;
}

sub compacts_ok
{
	my ($session, $full, $name) = @_;
	my $sizes = "SELECT sum(memory_bytes), dc_shared_memory() FROM dc_indexes";

	wait_until(
		$name,
		sub {
			my ($own, $all) = $session->selectrow_array($sizes);
			return $own < 0.6 * $full && $all == $own;
		});
	return is(status($session, 'gated', 'build_reason, last_error'), 'compaction|', $name);
}

my $full = create_gated();

shrink_to_gate();
cmp_ok(status($db, 'gated', 'memory_bytes'), '>', 0.9 * $full, 'no question has compacted');
$db->do('DELETE FROM links WHERE id IN (500, 1500)');
is(components($db), $KEPT + 2, 'questions go on while the worker builds');

my $old = session($node);
my $open = session($node);

$old->do('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
$db->do('DELETE FROM links WHERE id = 2500');
$open->do('BEGIN; DELETE FROM links WHERE id = 3500');
is(components($open), $KEPT + 4, 'also about changes that are not committed');
$db->do('SELECT pg_advisory_unlock(1)');
compacts_ok($db, $full, 'the successor takes over');
is_deeply(
	[ map { components($_) } $old, $db, $open ],
	[ map { $KEPT + $_ } 2, 3, 4 ],
	'and answers each snapshot');
$_->do('COMMIT') for $old, $open;
is(value($db, "SELECT dc_verify('gated'), dc_component('gated', 3999)"), '1|3501', 'it is sound');
is(status($db, 'gated', 'builds'), 2, 'and it took one build');

$full = create_gated();
shrink_to_gate();
$db->do('SELECT pg_terminate_backend(worker_pid, 60000) FROM dc_indexes');
is(value($db, 'SELECT dc_shared_memory() - memory_bytes < 65536 FROM dc_indexes'),
	1, 'a worker that is terminated leaves no successor');
$db->do('SELECT pg_advisory_unlock(1)');
wait_until('another starts', sub { components($db) && status($db, 'gated', 'worker_pid') });
compacts_ok($db, $full, 'the next one compacts');

$full = create_gated();
shrink_to_gate();
$db->do("SELECT dc_reindex('gated')");
$db->do('DELETE FROM links WHERE id = 500');
$db->do('SELECT pg_advisory_unlock(1)');
compacts_ok($db, $full, 'a successor that comes too late is freed');
is(components($db), $KEPT + 1, 'and the answers stay right');

$full = create_gated();
shrink_to_gate();
$db->do("SELECT pg_terminate_backend(worker_pid, 60000) FROM dc_indexes");
wait_until('another comes to the gate', sub { components($db) && at_gate() });
$db->do("SELECT pg_terminate_backend(worker_pid, 60000) FROM dc_indexes");
wait_until(
	'the engine is smaller',
	sub {
		return 0 unless components($db) && status($db, 'gated', 'worker_pid');
		$db->do('UPDATE links SET r = 2.1 - r WHERE id = 2');
		components($db) && status($db, 'gated', 'memory_bytes') < 0.6 * $full;
	});
is(status($db, 'gated', 'builds'), 1, 'after two attempts, the engine compacts itself');
$db->do('SELECT pg_advisory_unlock(1)');

$full = create_gated();
$node->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'backup', has_streaming => 1);
$standby->start;
my $reader = session($standby);
wait_until('its worker starts',
	sub { components($reader) && status($reader, 'gated', 'worker_pid') });
shrink($reader);
compacts_ok($reader, $full, 'a standby compacts');
is(components($reader), $KEPT, 'to the right answers');
$reader->disconnect;
$standby->stop;

$full = create_gated();
$db->do('ALTER SYSTEM SET diskconn.worker = off');
$node->reload;
wait_until('the worker leaves', sub { !status($db, 'gated', 'worker_pid') });
shrink();
is(status($db, 'gated', "builds, memory_bytes < 0.6 * $full"),
	'1|1', 'with no worker, the engine compacts itself');

done_testing();
