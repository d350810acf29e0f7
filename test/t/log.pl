# The log as the rest of the server and its tools meet it.

use strict;
use warnings FATAL => 'all';

use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);
use Test::More;

my $node = start_node(
	'main',
	init => [ allows_streaming => 'logical' ],
	conf => [ 'autovacuum = off', 'max_standby_streaming_delay = 0' ]);
my $db = install($node);
my $manual = slurp_file('docs/operations.md');

create_sites($db, 'sites', 1000);

# Without statistics, the budget would grow as the table bloats.
$db->do('ANALYZE ' . rows_of('sites'));

sub log_bytes { return value($db, "SELECT pg_total_relation_size('dc_log')"); }

sub move_all { return move_sites($db, 'sites', 1, 1000); }

# Space

for my $command ('VACUUM FULL', 'VACUUM')
{
	my $long = session($node);

	$long->do('BEGIN; SELECT txid_current()');
	repeat($node, 100, \&move_all);
	$long->disconnect;
	my $bloated = log_bytes();

	# The first writes trim the log, and the last go to its start.
	for (1 .. 2)
	{
		repeat($node, 25, \&move_all);
		$db->do("$command dc_log");
	}
	cmp_ok(log_bytes(), '<', $bloated / 2, "$command returns what a long transaction held");
	answers_ok($db, 'sites', 'and the answers are right');
}

# Logical decoding

my ($filter) = $manual =~ /`(data NOT LIKE [^`]*)`/;
my $changes = "pg_logical_slot_peek_changes('slot', NULL, NULL)";
my $tables =
  "SELECT string_agg(DISTINCT substring(data, '^table [^:]*: \\w+'), ', ') FROM $changes";

$db->do("SELECT pg_create_logical_replication_slot('slot', 'test_decoding')");
move_all() for 1 .. 15;
is(
	cached_value($db, "SELECT string_agg(DISTINCT data, '') FROM $changes WHERE data ~ 'dc_log'"),
	'table public.dc_log: DELETE: (no-tuple-data)',
	'a decoder hears of trimming, and of no content');
is(
	cached_value($db, "$tables WHERE " . ($filter // 'true')),
	'table public.' . rows_of('sites') . ': UPDATE',
	"the manual's filter leaves the user's changes");
$db->do("SELECT pg_drop_replication_slot('slot')");

# Unlogged tables

my ($bytes) = $manual =~ /unlogged[^.]* WAL[^.]*about (\d+) bytes/;

$db->do('CREATE UNLOGGED TABLE fleeting (id int, p point)');
create_index($db, 'fleeting', "'p', key => 'id', fixed_radius => 1");
$db->do('VACUUM FULL dc_log');
my $start = value($db, 'SELECT pg_current_wal_insert_lsn()');
$db->do(cached('INSERT INTO fleeting SELECT i, point(i, 0) FROM generate_series(1, 10000) i'));
my $each = value($db, "SELECT (pg_current_wal_insert_lsn() - '$start') / 10000");
cmp_ok(abs($each / ($bytes // 1) - 1), '<', 0.2, "an unlogged row takes the manual's bytes of WAL");

# A tool that reads every relation

my $folder = PostgreSQL::Test::Utils::tempdir;
with_caches(
	$node,
	sub {
		$node->command_checks_all(
			[
				'ogr2ogr', '-f', 'CSV', "$folder/all", '-oo', 'LIST_ALL_TABLES=YES',
				'PG:' . $node->connstr('postgres') ],
			0,
			[qr/\A\z/],
			[qr/\A(?!.*ERROR)/s],
			'ogr2ogr copies the whole database');
	});
like(slurp_file("$folder/all/dc_log.csv"), qr/^xid,/, 'the log included');

# A standby's transaction, beside a vacuum of the log

like($manual, qr/`hot_standby_feedback`/, 'the manual names the remedy');
drop_table($db, 'fleeting');
$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf',
	"hot_standby_feedback = on\nwal_receiver_status_interval = 1");
$standby->start;

my $report = session($standby);
$report->do('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
$node->poll_query_until('postgres', 'SELECT backend_xmin IS NOT NULL FROM pg_stat_replication')
  or die "the standby gives no feedback\n";
for my $n (1 .. 25)
{
	my $rows = "SELECT id + $n * 1000, -9 * $n, 9 * id, 1 FROM sites WHERE id <= 1000";

	$db->do(cached("INSERT INTO sites $rows"));
}
$db->do('VACUUM (TRUNCATE false) dc_log');
$db->do('CREATE TABLE flushed ()');
catch_up($node, $standby);
answers_ok($report, 'sites', 'with feedback it outlives the vacuum');

done_testing();
