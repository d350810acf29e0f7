# Hot standbys answer from their own snapshots and from the log, also once promoted.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my $primary = start_node(
	'primary',
	init => [ allows_streaming => 1 ],
	conf => [
		'hot_standby_feedback = on',
		'max_standby_streaming_delay = -1',
		'autovacuum = off',
		'max_prepared_transactions = 2' ]);
my $db = install($primary);
create_sites($db, 'sites', 2000);

$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;
my $replica = session($standby);

# A standby is sent only what has been flushed, as a commit with an xid is.
sub replay
{
	$db->do("SELECT pg_logical_emit_message(true, 'flush', '')");
	catch_up($primary, $standby);
	return;
}

answers_ok($replica, 'sites', 'a standby answers');
my $builds = status($replica, 'sites', 'builds');

my $older = session($standby);
$older->do('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');

for my $round (1 .. 3)
{
	move_sites($db, 'sites', $round * 100, $round * 100 + 150);
	replay();
	answers_ok($replica, 'sites', "it follows the primary, round $round");
	answers_ok($older, 'sites', "an older snapshot stays behind, round $round");
}
$older->disconnect;

# A standby's snapshots list running transactions among the subtransactions, and lose
# count of those past 64.
my $open = session($primary);
$open->do('BEGIN');
repeat(
	$primary, 101,
	sub {
		$open->do('SAVEPOINT s');
		move_sites($open, 'sites', 999 + $_[0], 999 + $_[0]);
	});
my $prepared = session($primary);
$prepared->do('BEGIN');
move_sites($prepared, 'sites', 1200, 1300);
$prepared->do("PREPARE TRANSACTION 'p'");
move_sites($db, 'sites', 1, 100);
replay();
answers_ok($replica, 'sites', 'open and prepared transactions do not show');

$open->do('COMMIT');
replay();
answers_ok($replica, 'sites', 'one with many savepoints shows once committed');
$db->do("COMMIT PREPARED 'p'");
replay();
answers_ok($replica, 'sites', 'and so does the prepared one');
is(status($replica, 'sites', 'builds'), $builds, 'all from the log');
is(value($replica, "SELECT dc_verify('sites')"), 1, 'dc_verify runs on a standby');

my $all_keys = 'ARRAY(SELECT id::bigint FROM sites ORDER BY id)';
my %explanations = (
	dc_neighbors => "SELECT id, dc_neighbors('sites', id) FROM sites",
	dc_path =>
	  "SELECT id, hop FROM sites, dc_path('sites', id, dc_component('sites', id)) WHERE id <= 50",
	dc_touching => "SELECT dc_touching('sites', point(40, 40), 15)",
	dc_sample =>
	  "SELECT DISTINCT dc_sample('sites', point(40, 40), 4) FROM generate_series(1, 5000)",
	dc_critical => "SELECT * FROM dc_critical('sites')",
	dc_simulate => "SELECT * FROM dc_simulate('sites', $all_keys)",
	dc_revealed => "SELECT * FROM dc_revealed('sites', 'sites', $all_keys)");

for my $function (sort keys %explanations)
{
	my $digest =
	  "SELECT md5(string_agg(q::text, ' ' ORDER BY q)) FROM ($explanations{$function}) AS q";

	is(
		value($replica, $digest) || 'no rows',
		cached_value($db, $digest),
		"$function answers as on the primary");
}

move_sites($db, 'sites', 1, 1000) for 1 .. 40;
replay();
answers_ok($replica, 'sites', 'right after the primary has trimmed the log');

my $rows = rows_of('sites');
my %ddl = (
	'TRUNCATE' => "CREATE TEMP TABLE t AS SELECT * FROM sites WHERE id <= 1500; TRUNCATE $rows; "
	  . cached('INSERT INTO sites TABLE t'),
	'VACUUM FULL' => "VACUUM FULL $rows",
	'changes made with the triggers off' =>
	  "ALTER TABLE $rows DISABLE TRIGGER ALL; DELETE FROM sites WHERE id % 7 = 0; ALTER TABLE $rows ENABLE TRIGGER ALL",
	'a new index on the same table' =>
	  "SELECT dc_drop_index('sites'); DELETE FROM sites WHERE id % 11 = 0; SELECT dc_create_index('sites', x => 'x', y => 'y', radius => 'r')"
);

for my $name (sort keys %ddl)
{
	$db->do($ddl{$name});
	replay();
	answers_ok($replica, 'sites', "right after $name");
}

my $memory = value($replica, 'SELECT dc_shared_memory()');
create_sites($db, 'doomed', 500);
replay();
answers_ok($replica, 'doomed', 'an index made after the standby started');
drop_table($db, 'doomed');
replay();
is(value($replica, 'SELECT dc_shared_memory()'), $memory, 'gives its memory back when dropped');

$open->do('BEGIN');
move_sites($open, 'sites', 500, 600);
move_sites($db, 'sites', 1, 100);
replay();
answers_ok($replica, 'sites', 'right just before promotion');
$builds = status($replica, 'sites', 'builds');

$primary->stop('immediate');
$standby->promote;
answers_ok($replica, 'sites', 'right just after promotion');
move_sites($replica, 'sites', 450, 650);
answers_ok($replica, 'sites', 'the old session can write');
answers_ok(session($standby), 'sites', 'and a new one sees it');
is(status($replica, 'sites', 'builds'), $builds, 'promotion costs no build');

done_testing();
