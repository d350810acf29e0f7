# Two-phase commit, also across a restart and a crash.

use strict;
use warnings FATAL => 'all';

use DBD::Pg      qw(:async);
use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('main', conf => ['max_prepared_transactions = 5']);
my $db = install($node);
create_sites($db, 'sites', 1000);

sub prepare
{
	my ($name, $from, $to) = @_;

	$db->do('BEGIN');
	move_sites($db, 'sites', $from, $to);
	$db->do("DELETE FROM sites WHERE id = $from");
	answers_ok($db, 'sites', "$name sees its own changes");
	$db->do("PREPARE TRANSACTION '$name'");
	return;
}

for my $stop ('', 'fast', 'immediate')
{
	my $when = $stop ? "after a stop in $stop mode" : 'with no restart';
	my $base = 50 * length $stop;

	prepare('first', $base + 1, $base + 40);
	prepare('second', $base + 41, $base + 80);
	prepare('third', $base + 81, $base + 120);
	if ($stop)
	{
		$node->stop($stop);
		$node->start;
		$db = session($node);
	}
	answers_ok($db, 'sites', "$when: prepared changes do not show");
	my $builds = status($db, 'sites', 'builds');

	my $older = session($node);
	$older->do('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');

	move_sites($db, 'sites', 900, 950);
	$db->do("COMMIT PREPARED 'third'");
	answers_ok($db, 'sites', "$when: the last prepared commits first");
	$db->do("ROLLBACK PREPARED 'second'");
	answers_ok($db, 'sites', "$when: one rolls back");
	session($node)->do("COMMIT PREPARED 'first'");
	answers_ok($db, 'sites', "$when: one is committed by another session");
	answers_ok($older, 'sites', "$when: an older snapshot sees none of them");
	is(status($db, 'sites', 'builds'), $builds, "$when: all from the log");
	$older->disconnect;
}

prepare('slow', 700, 740);
repeat(
	$node, 60,
	sub {
		move_sites($db, 'sites', 1, 600);
		value($db, "SELECT dc_component_count('sites')");
	});
$db->do("COMMIT PREPARED 'slow'");
answers_ok($db, 'sites', 'a prepared transaction outlasts many logs of changes');

$db->do('BEGIN; TRUNCATE '
	  . rows_of('sites')
	  . "; INSERT INTO sites VALUES (1, 0, 0, 1), (2, 2, 0, 1)");
$db->do("PREPARE TRANSACTION 'truncate'");
$db->do("COMMIT PREPARED 'truncate'");
is(value($db, "SELECT dc_component_count('sites'), dc_component_size('sites', 2)"),
	'1|2', 'a prepared TRUNCATE');

for my $end (qw(ROLLBACK COMMIT))
{
	$db->do('BEGIN');
	create_sites($db, 'fresh', 300);
	move_sites($db, 'fresh', 1, 50);
	$db->do("PREPARE TRANSACTION 'create'");
	$db->do("$end PREPARED 'create'");
}
answers_ok($db, 'fresh', 'an index created by a prepared transaction');

# While PREPARE waits for a standby, snapshots list its transaction twice.
$node->append_conf('postgresql.conf', $_)
  for 'wal_level = replica', 'max_wal_senders = 1', 'synchronous_standby_names = absent',
  'synchronous_commit = local';
$node->restart;
$db = session($node);

my $waiting = q{FROM pg_stat_activity WHERE wait_event = 'SyncRep'};
my $preparer = session($node);

$preparer->do('SET synchronous_commit = on; SET client_min_messages = error');
$preparer->do("BEGIN; INSERT INTO sites VALUES (3, 4, 0, 1); PREPARE TRANSACTION 'twice'",
	{ pg_async => PG_ASYNC });
$node->poll_query_until('postgres', "SELECT count(*) = 1 $waiting") or die "nobody waits\n";
$db->do('INSERT INTO sites VALUES (4, 6, 0, 1)');
is(value($db, "SELECT dc_component_count('sites')"), 2, 'a transaction that is listed twice');
$db->do("SELECT pg_cancel_backend(pid) $waiting");
$preparer->pg_result;
$db->do("COMMIT PREPARED 'twice'");
is(value($db, "SELECT dc_component_size('sites', 1)"), 4, 'is applied once');

done_testing();
