# The background worker keeps indexes warm, and no answer depends on it.

use strict;
use warnings FATAL => 'all';

use DBD::Pg qw(:async);
use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);
use Test::More;

# The worker must outlast the pause between two statements: one that is starting does not show.
my $idle_time = discarding() ? 15 : 1;
my $node = start_node(
	'main',
	init => [ allows_streaming => 1 ],
	conf => [
		"diskconn.worker_idle_time = $idle_time",
		'max_prepared_transactions = 2',
		'autovacuum = off' ]);
my $db = install($node);
my $noun = $ENV{THROUGH_VIEWS} ? 'view' : 'table';

sub workers
{
	return cached_value($db,
		"SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'diskconn worker'");
}

# Waits, without asking a question, until columns of dc_indexes have these values.
sub comes_to_ok
{
	my ($session, $table, $columns, $wanted, $name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	eval {
		wait_until($name, sub { cached_status($session, $table, $columns) eq $wanted });
		1;
	} or note $@;
	return is(status($session, $table, $columns), $wanted, $name);
}

sub restart
{
	my (@settings) = @_;

	$node->append_conf('postgresql.conf', $_) for @settings;
	$node->restart;
	$db = session($node);
	return;
}

# Following

create_sites($db, 'sites', 2000);
wait_until('a worker starts', \&workers);
is(status($db, 'sites', 'build_reason, built_at <= now(), last_error'), 'created|1|',
	'a new index');
move_sites($db, 'sites', 1, 300);
comes_to_ok($db, 'sites', 'pending_changes, builds', '0|1', 'the worker follows the log');
answers_ok($db, 'sites', 'to the right answers');

wait_until('the worker leaves', sub { !workers() });
is(status($db, 'sites', 'loaded, worker_pid'), '1|', 'it leaves an idle database, and the index');
session($node)->do('DELETE FROM sites WHERE id <= 100');
comes_to_ok($db, 'sites', 'sites', 1900, "a new connection's write brings it back");

$db->do("BEGIN; DELETE FROM sites WHERE id <= 200; PREPARE TRANSACTION 'p'");
session($node)->do("COMMIT PREPARED 'p'");
comes_to_ok($db, 'sites', 'sites', 1800, 'it follows a prepared transaction');

my $open = session($node);
$open->do('BEGIN; DELETE FROM sites WHERE id <= 250');
answers_ok($open, 'sites', 'a transaction asks about its own changes');
$db->do('DELETE FROM sites WHERE id > 1900');
comes_to_ok($db, 'sites', 'sites', 1700, 'and the worker goes on beside it');
answers_ok($_, 'sites', 'with both right') for $open, $db;
$open->do('ROLLBACK');

# Rebuilding

create_chains($db, 'chains', 300);
$db->do(cached('UPDATE chains SET r = 0.5 WHERE id % 1000 <> 1'));
comes_to_ok($db, 'chains', 'builds, build_reason', '2|bulk change',
	'it builds after a bulk change');
is(value($db, "SELECT dc_component_count('chains')"), 299_700, 'and the question is answered');
is(status($db, 'chains', 'builds'), 2, 'with no build of its own');

$db->do(cached(<<~'SQL'));
	CREATE TABLE parted (LIKE sites) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF parted FOR VALUES FROM (1) TO (1001);
	CREATE TABLE high PARTITION OF parted DEFAULT;
	INSERT INTO parted TABLE sites;
	SQL
create_index($db, 'parted', "key => 'id', x => 'x', y => 'y', radius => 'r'");
for my $case ([ 'DROP TABLE low', 900 ], [ 'TRUNCATE ' . rows_of('parted'), 0 ])
{
	wait_until('the worker leaves', sub { !workers() });

	# Under a view, only a connection that has used diskconn starts a worker by TRUNCATE.
	($ENV{THROUGH_VIEWS} && $case->[0] =~ /^TRUNCATE/ ? $db : session($node))->do($case->[0]);
	comes_to_ok($db, 'parted', 'sites, build_reason',
		"$case->[1]|ddl", "it builds after $case->[0]");
}

# Finishing what was cancelled

# Returns the error of a question that is cancelled once it is seen at work.
sub cancelled_question
{
	my ($prepare, $at_work, @settings) = @_;

	for (1 .. 50)
	{
		$prepare->();
		my $asker = session($node);
		my $cancel =
		  "SELECT count(pg_cancel_backend(pid)) FROM $at_work AND pid = $asker->{pg_pid}";

		$asker->do($_) for @settings;
		$asker->do("SELECT dc_component_count('chains')", { pg_async => PG_ASYNC });
		wait_until('the question works', sub { cached_value($db, $cancel) || $asker->pg_ready });
		return $@ unless eval { $asker->pg_result; 1 };
	}
	die "could not cancel a question in time\n";
}

like(
	cancelled_question(\&restart, 'pg_stat_progress_create_index WHERE true'),
	qr/^CONTEXT: +building the diskconn index on (?:table|$noun) "chains"/m,
	'a cancelled build says what it was');
comes_to_ok($db, 'chains', 'loaded, build_reason', '1|interrupted', 'and the worker makes it');

restart('diskconn.worker = off');
my $lift = cached('UPDATE chains SET y = y + 1 WHERE id % 20 = 0');
my $builds;
like(
	cancelled_question(
		sub {
			value($db, "SELECT dc_component_count('chains')");
			$builds = status($db, 'chains', 'builds');
			$db->do($lift);
		},
		"pg_locks WHERE locktype = 'userlock' AND mode ~ 'Exclusive' AND granted"),
	qr/canceling statement/,
	'a catch-up is cancelled');
is(status($db, 'chains', 'loaded'), 1, 'and the index stays loaded');
is(value($db, "SELECT dc_verify('chains')"), 1, 'the next question finishes it');
is(status($db, 'chains', 'builds, pending_changes'), "$builds|0", 'with no build');

# This cap leaves no room to remember the changes that remain.
like(
	cancelled_question(
		sub {
			value($db, "SELECT dc_component_count('chains')");
			$db->do($lift);
		},
		"pg_locks WHERE locktype = 'userlock' AND mode ~ 'Exclusive' AND granted",
		'SET diskconn.max_memory = ' . (value($db, 'SELECT dc_shared_memory() / 1024') + 500)),
	qr/canceling statement/,
	'a catch-up is cancelled at the cap on memory');
is(value($db, "SELECT dc_verify('chains')"), 1, 'and the next question is answered');

# Choosing by the work

$db->do(cached('UPDATE chains SET y = y + 1 WHERE id % 40 = ' . $_)) for 1 .. 8;
is(status($db, 'chains', 'pending_changes'), 120_000, 'with no worker, changes wait');
is(value($db, "SELECT dc_verify('chains')"), 1, 'for the next question');
is(
	status($db, 'chains', 'build_reason'),
	'cheaper than catching up',
	'which builds, as that is less');

$db->do(cached(<<~'SQL'));
	SELECT setseed(0.5);
	CREATE TABLE wide AS
	SELECT i AS id, point(random() * 1000, random() * 1000) AS p, CASE WHEN i > 0 THEN 0 ELSE 10 * 50 ^ random() END AS r
	FROM generate_series(-1000, 50000) AS i;
	SQL
create_index($db, 'wide', "'p', 'r', 'id', min_points => 3");
$db->do(cached('UPDATE wide SET p = p + point(0.1, 0) WHERE id < 0'));
is(value($db, "SELECT dc_verify('wide')"), 1, 'a few changes that prove costly');
is(status($db, 'wide', 'build_reason'), 'cheaper than catching up', 'are given up for a build');
is(workers(), 0, 'and all that with the worker switched off');
drop_table($db, 'wide');

restart('diskconn.worker = on', 'max_worker_processes = 0');
answers_ok($db, 'sites', 'with no slot for a worker');
move_sites($db, 'sites', 300, 600);
is(status($db, 'sites', 'pending_changes > 0, worker_pid'), '1|', 'dc_indexes shows the lag');
answers_ok($db, 'sites', 'and answers are right');

# Failing

restart('max_worker_processes = 8', 'diskconn.worker_idle_time = 600');
answers_ok($db, 'sites', 'a worker comes with the first question');
wait_until('a worker starts', sub { status($db, 'sites', 'worker_pid') });
$db->do('SELECT pg_terminate_backend(' . status($db, 'sites', 'worker_pid') . ', 60000)');
$db->do('DELETE FROM sites WHERE id > 1800');
comes_to_ok($db, 'sites', 'sites', 1600, 'and another after it is terminated');

my $offset = -s $node->logfile;
my $rows = rows_of('sites');
$db->do(<<~"SQL");
	ALTER TABLE $rows DISABLE TRIGGER ALL;
	UPDATE sites SET r = -1 WHERE id = 500;
	ALTER TABLE $rows ENABLE TRIGGER ALL;
	SQL
comes_to_ok(
	$db, 'sites', 'last_error',
	qq{invalid value in column "r" of $noun "sites"},
	'its error shows');
repeat($node, 200, sub { $db->do("DELETE FROM sites WHERE id = 999 + $_[0]") });
my $failures = () = slurp_file($node->logfile, $offset) =~ /diskconn worker failed/g;
cmp_ok($failures, '<=', 8, 'it backs off from an index that keeps failing');
$db->do('DELETE FROM sites WHERE id = 500');
comes_to_ok($db, 'sites', 'sites', 1399, 'and loads it once it is mended');

# A standby, and preloading

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
my $replica = session($standby);
answers_ok($replica, 'sites', 'a standby is asked');
$db->do('DELETE FROM sites WHERE id <= 300');
comes_to_ok($replica, 'sites', 'sites, builds', '1299|1', 'and its worker follows the replay');
$standby->stop;

restart("shared_preload_libraries = 'diskconn'", 'restart_after_crash = on');
value($db, "SELECT dc_component_count('sites')");
my $file =
	$node->data_dir
  . '/diskconn/'
  . value($db, "SELECT oid FROM pg_database WHERE datname = 'postgres'");
wait_until('what is loaded is remembered', sub { -s $file });
restart();
comes_to_ok($db, 'sites', 'sites', 1299, 'preloaded, it loads what was loaded before a restart');
is(status($db, 'chains', 'loaded'), 0, 'and nothing else');

$offset = -s $node->logfile;
kill 'KILL', status($db, 'sites', 'worker_pid');
$node->wait_for_log(qr/ready to accept connections/, $offset);
$db = session($node);
comes_to_ok($db, 'sites', 'sites', 1299, 'or before a crash');
answers_ok($db, 'sites', 'with the right answers');

done_testing();
