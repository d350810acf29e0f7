# Tracked clusters: steps that happen by themselves, and none lost or doubled whatever
# befalls the server.  Every step is checked by test/lib/tracker.sql.

use strict;
use warnings FATAL => 'all';

use DBD::Pg qw(:async);
use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);
use Test::More;
use Time::HiRes qw(sleep time);

my $node = start_node(
	'main',
	init => [ allows_streaming => 'logical' ],
	conf => [ 'diskconn.worker_idle_time = 1', 'max_prepared_transactions = 2', 'autovacuum = off' ]
);
my $db = install($node);
my $SITES = "'sites', 'sites', 'x, y, r'";

sub workers
{
	return cached_value($db,
		"SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'diskconn worker'");
}

sub last_step
{
	my ($session) = @_;

	return cached_value($session // $db, 'SELECT last_step FROM sites_tracker WHERE cluster = 0');
}

# The tables are exactly one step on from the last call's, and that step had events.
sub stepped_ok
{
	my ($name, $session) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return like(eval { cached_value($session // $db, "SELECT check_step($SITES)") } // $@,
		qr/^[1-9]\d*$/, $name);
}

# The same, after waiting for the step without asking the index.
sub steps_by_itself_ok
{
	my ($name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	eval {
		wait_until($name, sub { last_step() > cached_value($db, 'TABLE seen_step') });
		1;
	} or note $@;
	return stepped_ok($name);
}

sub change { my ($session) = @_; return move_sites($session // $db, 'sites', 1, 40); }

sub restart
{
	my (@settings) = @_;

	$node->append_conf('postgresql.conf', $_) for @settings;
	$node->stop('immediate');
	$node->start;
	$db = session($node);
	return;
}

$db->do(cached(slurp_file('test/lib/tracker.sql')));
cache_in($db, 'remember_step');
create_sites($db, 'sites', 200);
$db->do("SELECT dc_track('sites', every => '10 ms')");
$db->do("CALL remember_step($SITES)");

# By themselves

my $listener = session($node);
my $notification;
$listener->do('LISTEN diskconn');
change();
steps_by_itself_ok('a commit is followed by a step');
wait_until('it notifies', sub { $notification = $listener->pg_notifies });
is(value($db, q{SELECT ?::json ->> 'table', ?::json -> 'step'}, ($notification->[2]) x 2),
	'public.sites|1', 'which notifies');
is(status($db, 'sites', 'tracking'), 'current', 'and leaves the tables current');
$listener->disconnect;

wait_until('the worker leaves', sub { !workers() });
change(session($node));
steps_by_itself_ok("a new connection's write brings the worker back");

$db->begin_work;
change();
$db->do("PREPARE TRANSACTION 'p'");
$db->commit;
sleep 1.5;
session($node)->do("COMMIT PREPARED 'p'");
steps_by_itself_ok('a prepared transaction, committed after the idle time');

restart();
change();
steps_by_itself_ok('after a crash, a write');

$db->do('SET diskconn.worker = off');
wait_until('the worker leaves', sub { !workers() });
change();
restart();
is(status($db, 'sites', 'tracking'), 'behind', 'a crash leaves a step to be taken');
value($db, "SELECT dc_component_count('sites')");
steps_by_itself_ok('and a question has it taken');

$db->do('CREATE TABLE saved AS TABLE sites');
wait_until('the worker leaves', sub { !workers() });

# Under a view, only a connection that has used diskconn starts a worker by TRUNCATE.
($ENV{THROUGH_VIEWS} ? $db : session($node))->do('TRUNCATE ' . rows_of('sites'));
steps_by_itself_ok('TRUNCATE');
$db->do(cached('INSERT INTO sites TABLE saved'));
steps_by_itself_ok('and the rows come back');

$db->do('ALTER TABLE sites_events ADD CONSTRAINT never CHECK (false) NOT VALID');
change();
wait_until('a step fails', sub { status($db, 'sites', 'last_error') });
is(failure($db, 'DELETE FROM sites WHERE id = 100'), '', 'a failing step fails no write');
like(status($db, 'sites', 'tracking, last_error'), qr/^behind\|.*"never"/, 'and shows');
$db->do('ALTER TABLE sites_events DROP CONSTRAINT never');
steps_by_itself_ok('once that is mended, one step makes up for it');

wait_until('the worker leaves', sub { !workers() });
$db->do("SELECT dc_untrack('sites'); SELECT dc_track('sites', every => '1 hour')");
change();
steps_by_itself_ok('with a long interval, the first change is stepped at once');
change();
sleep 0.5;
is(last_step(), value($db, 'TABLE seen_step'), 'and the second waits');

# With no worker

restart('max_worker_processes = 0');
change();
is(status($db, 'sites', 'tracking'), 'behind', 'with no slot for a worker, tracking is behind');
$db->do("SELECT dc_refresh('sites')");
stepped_ok('until a refresh');
is(status($db, 'sites', 'tracking'), 'current', 'after which it is current');

# Starts a refresh, and returns its session once it has written all but the events.
sub half_a_step
{
	my $stepper = session($node);

	change();
	$db->do('BEGIN; LOCK sites_events IN SHARE MODE');
	$stepper->do("SELECT dc_refresh('sites')", { pg_async => PG_ASYNC });
	wait_until('it waits',
		sub { cached_value($db, 'SELECT count(*) FROM pg_locks WHERE NOT granted') });
	return $stepper;
}

my $stepper = half_a_step();
$stepper->pg_cancel;
$db->do('COMMIT');
$stepper->do("SELECT dc_refresh('sites')");
stepped_ok('a step is cancelled half way, and taken again');

$stepper = half_a_step();
$stepper->{InactiveDestroy} = $db->{InactiveDestroy} = 1;
session($node)->do('CHECKPOINT');
restart();
$db->do("SELECT dc_refresh('sites')");
stepped_ok('the server crashes half way through one');

change();
repeat($node, 150, sub { $db->do(cached('UPDATE sites SET x = x + 0.001 * random()')) });
change();
cmp_ok(status($db, 'sites', 'log_entries'), '<', 150, 'the log is trimmed');
$db->do("SELECT dc_refresh('sites')");
stepped_ok('past the last step');

$db->do('CREATE UNLOGGED TABLE brief AS TABLE sites');
create_index($db, 'brief', "key => 'id', x => 'x', y => 'y', radius => 'r'");
$db->do("SELECT dc_track('brief')");
change();
restart('max_worker_processes = 8');
$db->do("SELECT dc_refresh('brief')");
is(value($db, 'SELECT (SELECT count(*) FROM brief_members), count(*) FROM brief_clusters'),
	'0|0', 'a crash that empties an unlogged table ends its clusters');
drop_table($db, 'brief');
$db->do("SELECT dc_untrack('sites')");
$db->do("SELECT dc_track('sites', every => NULL); CALL remember_step($SITES)");

# Elsewhere

# A restored database's transaction ids have nothing to do with the first one's.
my $other = start_node('other');
my $dump = $node->basedir . '/dump';
my $history = 'SELECT md5(array_agg(e ORDER BY e)::text) FROM sites_events AS e';
change();
with_caches(
	$node,
	sub {
		$node->command_ok([ 'pg_dump', '--format=custom', "--file=$dump", 'postgres' ], 'pg_dump');
	});
$other->command_ok([ 'pg_restore', '--exit-on-error', '--jobs=2', '--dbname=postgres', $dump ],
	'pg_restore');
my $restored = session($other);
is(value($restored, $history), value($db, $history), 'the events are restored');
is(status($restored, 'sites', 'tracking'), 'behind', 'and so is tracking');
$restored->do("SELECT dc_refresh('sites')");
stepped_ok('which goes on from the last step', $restored);

$other->safe_psql('postgres', 'CREATE DATABASE subscriber');
my $subscriber = session($other, 'subscriber');
my $members = 'SELECT md5(array_agg(m ORDER BY m)::text) FROM sites_members AS m';
$db->do('CREATE PUBLICATION clusters FOR TABLE sites_members, sites_clusters, sites_events');
$subscriber->do(<<~'SQL');
	CREATE TABLE sites_members (key int PRIMARY KEY, cluster bigint);
	CREATE TABLE sites_clusters (cluster bigint PRIMARY KEY, size bigint, born bigint, changed bigint);
	CREATE TABLE sites_events (
		step bigint, at timestamptz, event text, source bigint, target bigint, size bigint);
	SQL
$subscriber->do('CREATE SUBSCRIPTION clusters CONNECTION '
	  . $db->quote($node->connstr('postgres'))
	  . ' PUBLICATION clusters');
with_caches([ $node, $other ],
	sub { $other->wait_for_subscription_sync($node, 'clusters', 'subscriber') });
$db->do("SELECT dc_refresh('sites')");
stepped_ok('a step writes published tables');
is(failure($db, 'DELETE FROM sites_events WHERE step = 1'), '', 'whose events can be pruned');
catch_up($node, 'clusters');
is(value($subscriber, $_), value($db, $_), 'a subscriber without diskconn follows')
  for $members, $history;
$subscriber->do('DROP SUBSCRIPTION clusters');

$db->do("SELECT dc_untrack('sites'); SELECT dc_track('sites', every => '10 ms')");
$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
change();
steps_by_itself_ok('a primary steps');
$db->do('SET diskconn.worker = off');
wait_until('the worker leaves', sub { !workers() });
change();
catch_up($node, $standby);
$node->stop('immediate');

$db = session($standby);
like(failure($db, "SELECT dc_refresh('sites')"), qr/^25006/, 'a standby does not');
is(status($db, 'sites', 'tracking'), 'behind', 'but knows that a step is due');
$standby->promote;
value($db, "SELECT dc_component_count('sites')");
steps_by_itself_ok('and takes it once it is promoted');

done_testing();
