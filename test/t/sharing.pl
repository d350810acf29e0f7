# One engine serves every connection, with and without preloading.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

for my $preload ('', 'diskconn')
{
	my $how = $preload ? 'preloaded' : 'not preloaded';
	my $node =
	  start_node("main$preload", lazy => 1, conf => ["shared_preload_libraries = '$preload'"]);
	my $db = install($node);

	create_sites($db, 'sites', 2000);
	answers_ok($db, 'sites', "$how: right answers");
	my $builds = status($db, 'sites', 'builds');
	$db->disconnect;

	for my $round (1 .. 3)
	{
		move_sites(session($node), 'sites', $round * 50, $round * 50 + 70);
		answers_ok(session($node), 'sites', "$how: new connection $round sees the changes");
	}
	is(status(session($node), 'sites', 'builds'), $builds, "$how: and none of them builds");

	$node->restart;
	$db = session($node);
	is(status($db, 'sites', 'loaded, builds'), '0|0', "$how: dc_indexes loads nothing");
	answers_ok($db, 'sites', "$how: right answers after a restart");
	is(status($db, 'sites', 'loaded, builds, sites'), '1|1|2000', "$how: from one build");

	$db->do('SET jit_above_cost = 0; SET jit_inline_above_cost = 0');
	is(
		value($db, "SELECT count(DISTINCT dc_component('sites', id)) FROM sites"),
		value($db, "SELECT dc_component_count('sites')"),
		"$how: compiled queries can call the functions");
	$node->stop;
}

my $node = start_node('busy', lazy => 1);
my $db = install($node);
create_sites($db, 'sites', 5000);

my ($report, $bulk, $short) = map { session($node) } 1 .. 3;
my $digest = "SELECT sum(dc_component('sites', id)) FROM sites";

$report->do('BEGIN ISOLATION LEVEL REPEATABLE READ');
my $first_digest = value($report, $digest);
my $builds = status($db, 'sites', 'builds');

$bulk->do('BEGIN');
move_sites($bulk, 'sites', 2001, 5000);

my %digests;
repeat(
	$node, 40,
	sub {
		my ($round) = @_;

		move_sites($short, 'sites', $round * 40, $round * 40 + 39);
		move_sites($bulk, 'sites', 2000 + $round, 2000 + $round);
		$digests{ value($report, $digest) } = 1;
		value($_, "SELECT dc_connected('sites', 1, 2)") for $short, $bulk, $short;
	});
is_deeply([ keys %digests ], [$first_digest], "a long report's answers stand still");
answers_ok($report, 'sites', 'and are right for its snapshot');
answers_ok($bulk, 'sites', 'a large open transaction sees its own changes');
answers_ok($short, 'sites', 'short readers beside them see the latest commits');
is(status($db, 'sites', 'builds'), $builds, 'and nobody has built');

$_->do('COMMIT') for $report, $bulk;
answers_ok($short, 'sites', 'the large transaction shows once committed');
is(status($db, 'sites', 'builds'), $builds, 'still without a build');

# Too many changes to log: this transaction has to build, but only for itself.
$bulk->do('BEGIN');
move_sites($bulk, 'sites', 1, 5000) for 1 .. 5;
answers_ok($bulk, 'sites', 'a transaction that outgrows the log sees its own changes');
$builds = status($db, 'sites', 'builds');
for my $round (1 .. 5)
{
	value($_, "SELECT dc_connected('sites', 1, 2)") for $short, $bulk;
}
answers_ok($short, 'sites', 'others do not see them');
is(status($db, 'sites', 'builds'), $builds, 'and taking turns causes no builds');
$bulk->do('COMMIT');
answers_ok($short, 'sites', 'others see them once committed');

# An older snapshot takes a one-way strategy backward, which does not end it.
my %step = (
	incremental =>
	  'INSERT INTO one_way SELECT max(id) + 1, random() * 40, random() * 40, 2 FROM one_way',
	decremental => 'DELETE FROM one_way WHERE id = (SELECT min(id) FROM one_way)');
for my $strategy (sort keys %step)
{
	create_sites($db, 'one_way', 500, $strategy);
	for my $round (1 .. 5)
	{
		$report->do('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
		$short->do($step{$strategy}) for 1 .. 10;
		answers_ok($short, 'one_way', "$strategy: the latest snapshot, round $round");
		answers_ok($report, 'one_way', 'and an older one');
		is(status($db, 'one_way', 'active_strategy, on_detour, builds, copies'),
			"$strategy|0|1|0", 'from one engine, which has kept to its strategy');
		$report->do('COMMIT');
	}
	drop_table($db, 'one_way');
}

done_testing();
