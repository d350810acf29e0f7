# The soak: pgbench runs the scripts of test/soak on a primary and its standby in rounds,
# until SOAK_COMPARISONS comparisons with the oracle have been made.  Each round has some
# maintenance, and ends in a fault.

use strict;
use warnings FATAL => 'all';

use List::Util qw(sum0 uniq);
use PostgreSQL::Test::Utils;
use Time::HiRes  qw(sleep time);
use DiskconnTest qw(:all);
use SoakFaults   qw(faults);
use SoakLoad;
use SoakLog;
use SoakMaintenance qw(maintenance_steps perform failed_rewrites);
use SoakWitness;
use Test::More;

my $wanted = $ENV{SOAK_COMPARISONS} // 2000;
my $slowness = $ENV{UNDER_VALGRIND} ? 10 : discarding() ? 5 : 1;
my $deadline = time + $slowness * (600 + $wanted / 30);
my $long = $wanted > 10_000;
my $calm_seconds = $slowness * ($long ? 15 : 0.2);
my $steps_per_round = 7;
my @plain_sizes = (50, 60, 70, 1500);
my @tables = ('view_40', 'dense_40', map { "sites_$_" } 40, 45, @plain_sizes);

my $primary = start_node(
	'primary',
	init => [ allows_streaming => 1 ],
	conf => [
		'restart_after_crash = on',
		'max_prepared_transactions = 10',
		"log_line_prefix = '%m [%p] %e '",
		'log_min_error_statement = panic',
		'jit = off',
		'deadlock_timeout = 50ms',
		'hot_standby_feedback = on',
		'max_standby_streaming_delay = -1',
		'wal_receiver_status_interval = 1s',
		'wal_retrieve_retry_interval = 100ms' ]);
my $db = install($primary);

$db->do(cached(slurp_file("test/soak/$_.sql"))) for qw(setup compare witness);
create_sites($db, "sites_$_", $_, value($db, "SELECT strategy_of($_)")) for @plain_sizes;
$db->do(cached(slurp_file("test/$_/tracker.sql"))) for qw(lib soak);
cache_in($db, 'wrong_answers(regclass)',
	qw(wrong_answers_at_once check_step compare_replay change_all));
$db->do("SELECT pg_create_physical_replication_slot('standby', true)");

$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', 'primary_slot_name = standby');
$standby->start;

my @loads = (
	SoakLoad->new(
		$primary,
		clients => 6,
		weights => {
			reader => $long ? 16 : 6,
			writer => 10,
			savepoints => 4,
			two_phase => 2,
			bulk => 1,
			stepper => 1,
			witness_writer => 4,
			witness_reader => 1 }),
	SoakLoad->new(
		$standby,
		standby => 1,
		clients => 2,
		weights => { reader => 20, witness_reader => 2, stepper => 1 }));

my @logs = map { SoakLog->new($_) } $primary, $standby;
my $witness = SoakWitness->new($primary, $standby);
my @steps = maintenance_steps();
my @faults = faults($primary);

my ($rounds, $steps_taken, $had_worker, %succeeded, @failed, %in_force) = (0, 0);

# The witness's checks are too cheap to count.
sub comparisons
{
	my @of = @_;

	return sum0 map { $_ // 0 } map { @{ $_->{compared} }{@tables} } @of;
}

sub in_trouble
{
	$_->read_on for @logs;
	return @failed + @{ $witness->{problems} } + map { @{ $_->{wrong} } } @logs;
}

sub maintain
{
	my $step = $steps[ $steps_taken++ % @steps ];
	my $error = perform($primary, $step, sub { $witness->await_rows });

	$error ? push @failed, "$step->{name}: $error" : $succeeded{ $step->{name} }++;
	$witness->check("after $step->{name}", rebuilds => $step->{rebuilds});
	$_->note_partitions($db) for @logs;
	return;
}

sub watch
{
	my ($seconds) = @_;
	my $end = time + $seconds;

	while (time < $end)
	{
		$in_force{$_} = 1
		  for @{ $db->selectcol_arrayref('SELECT active_strategy FROM dc_indexes WHERE loaded') };
		$had_worker ||= status($db, 'witness', 'worker_pid');
		sleep 0.1 * $slowness;
	}
	return;
}

sub never_compared
{
	my ($log) = @_;

	return grep { !$log->{compared}{$_} } @tables, qw(witness replay),
	  $log->{node} == $primary ? qw(step members) : ();
}

sub is_complete
{
	return
		 comparisons(@logs) >= $wanted
	  && $rounds >= @faults
	  && $steps_taken >= @steps
	  && !map { never_compared($_) } @logs;
}

sub play_round
{
	$db = session($primary);
	$witness->start_over;
	$_->start for @loads;
	$witness->check('at the start of a round', rebuilds => 1);
	for (1 .. $steps_per_round)
	{
		maintain() unless in_trouble();
	}
	watch($calm_seconds);
	$witness->check('before a fault');
	$faults[ $rounds++ % @faults ]->();
	sleep 0.2 * $slowness;
	$_->stop for @loads;
	$_->read_on for @logs;
	note "round $rounds: ", comparisons(@logs), ' comparisons';
	return;
}

# Where caches are discarded, after the first round only the maintenance goes without.
play_round();
with_caches([ $primary, $standby ],
	sub { play_round() while !in_trouble() && !is_complete() && time < $deadline });

catch_up($primary, $standby, 'replay', $primary->lsn('flush'));
for my $node ($standby, $primary)
{
	$db = session($node);
	is(failure($db, "SELECT dc_verify('$_')"), '', "$_ is sound on the " . $node->name)
	  for @tables, 'witness';
	$db->disconnect;
	$node->stop;
}
$_->read_on for @logs;

cmp_ok(comparisons(@logs), '>=', $wanted, comparisons(@logs) . " comparisons in $rounds rounds");
ok($in_force{$_}, "the $_ strategy was at work") for qw(dynamic incremental decremental);
ok($had_worker, 'and so was the worker');
ok($succeeded{$_}, "ran $_") for uniq map { $_->{name} } @steps;
is(join("\n", @failed), '', 'no maintenance failed');
is(sum0(map { $_->{missing_chunks} } @logs),
	failed_rewrites(), 'only rewrites missed a TOAST value');
is(join("\n", @{ $witness->{problems} }), '', 'the witness lost nothing, and hid nothing');

for my $log (@logs)
{
	my $name = $log->{node}->name;

	note "the $name: ", comparisons($log), " comparisons, $log->{deadlocks} deadlocks";
	is(join(' ', never_compared($log)), '', "the $name compared every table");
	is(join("\n", @{ $log->{wrong} }), '', "no answer of the $name was wrong");
	is(join("\n", @{ $log->{unexpected} }), '', "the $name logged nothing unexpected");
}

done_testing();
