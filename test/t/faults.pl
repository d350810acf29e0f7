# Cancel, terminate, kill -9 and crash in the middle of a build, a catch-up, a commit.

use strict;
use warnings FATAL => 'all';

use DBD::Pg      qw(:async);
use DiskconnTest qw(:all);
use Test::More;

my $CHAINS = 200;

my $node = start_node(
	'main',
	lazy => 1,
	init => [ allows_streaming => 1 ],
	conf => [
		'restart_after_crash = on',
		'synchronous_commit = local',
		"synchronous_standby_names = 'absent'" ]);
my $db = install($node);
create_chains($db, 'chains', $CHAINS);

# Lifting every tenth row out of line makes it a component, and cuts its chain.
my $toggle =
  cached('UPDATE chains SET y = (y::int + 5) % 10 + (id - 1) / 1000 * 10 WHERE id % 10 = 5');
my $question = "SELECT dc_component_count('chains')";
my $lifted = 0;

sub chains_ok
{
	my ($name) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is(
		value($db, <<~'SQL'),
			SELECT dc_component_count('chains'), dc_component_size('chains', 10),
				dc_verify('chains'), count(*), count(*) FILTER (WHERE y::int % 10 = 5)
			FROM chains
			SQL
		join('|',
			$lifted ? ($CHAINS * 201, 9) : ($CHAINS, 1000),
			1,
			$CHAINS * 1000,
			$lifted * $CHAINS * 100),
		$name);
}

my %fault = (
	cancel => sub { $db->do(cached("SELECT pg_cancel_backend($_[0])")) },
	terminate => sub { $db->do(cached("SELECT pg_terminate_backend($_[0])")) },
	'kill -9' => sub {
		my $offset = -s $node->logfile;
		kill 'KILL', $_[0];
		$node->wait_for_log(qr/ready to accept connections/, $offset);
		$db = session($node);
	},
	crash => sub {
		$node->stop('immediate');
		$node->start;
		$db = session($node);
	});

# Runs a statement in a new session, and strikes once a query finds that session at
# the step in question.  Returns whether the statement was still there to be struck.
sub strike
{
	my ($fault, $statement, $at_step) = @_;
	my $victim = session($node);
	my $pid = $victim->{pg_pid};
	my $seen;

	$victim->do($statement, { pg_async => PG_ASYNC });
	wait_until(
		'the victim is at the step',
		sub {
			($seen = cached_value($db, "SELECT count(*) FROM $at_step AND pid = $pid"))
			  || $victim->pg_ready;
		});
	$fault{$fault}->($pid) if $seen;

	my $survived = eval { $victim->pg_result; 1 };
	die "the victim failed by itself: $@\n" unless $seen || $survived;
	return !$survived;
}

# A step that nothing can hold up may be over before the blow lands; then try again.
sub strike_running
{
	my ($fault, $set_up, @target) = @_;

	for (1 .. 50)
	{
		$set_up->();
		return if strike($fault, @target);
	}
	die "could not $fault the victim in time\n";
}

sub strike_waiting
{
	my ($fault, $statement, $event) = @_;

	strike($fault, $statement, "pg_stat_activity WHERE wait_event = '$event'");
	return;
}

for my $fault (sort keys %fault)
{
	strike_running(
		$fault, sub { $node->restart; $db = session($node) },
		$question, 'pg_stat_progress_create_index WHERE true');
	chains_ok("$fault during a reader's build");

	strike_running(
		$fault, sub { },
		"SELECT dc_reindex('chains')",
		'pg_stat_progress_create_index WHERE true');
	chains_ok("$fault during dc_reindex");

	strike_running(
		$fault, sub { value($db, $question); $db->do($toggle); $lifted ^= 1 },
		$question, "pg_locks WHERE locktype = 'userlock' AND mode ~ 'Exclusive' AND granted");
	chains_ok("$fault during a catch-up");

	strike_waiting($fault, "$toggle; $question; SELECT pg_sleep(600)", 'PgSleep');
	chains_ok("$fault while the engine holds the victim's uncommitted changes");

	# REINDEX locks the log against the write that a commit makes.
	my $blocker = session($node);
	$blocker->do('BEGIN; REINDEX TABLE dc_log');
	strike_waiting($fault, 'DELETE FROM chains WHERE id = 10', 'relation');
	$blocker->disconnect;
	chains_ok("$fault as a commit writes the log");

	# Waiting for a standby that never comes, the commit is durable but not yet visible.
	strike_waiting($fault, "SET LOCAL synchronous_commit = on; $toggle", 'SyncRep');
	$lifted ^= 1;
	wait_until(
		'the victim has gone',
		sub { !cached_value($db, 'SELECT count(*) FROM pg_locks WHERE transactionid IS NOT NULL') }
	);
	chains_ok("$fault just after the commit record");
}

$db->do('CREATE UNLOGGED TABLE fleeting AS SELECT * FROM chains WHERE id <= 10');
create_index($db, 'fleeting', "key => 'id', x => 'x', y => 'y', radius => 'r'");
$db->do('DELETE FROM fleeting WHERE id = 3');
$fault{crash}->();
is(value($db, "SELECT dc_component_count('fleeting')"), 0, 'a crash empties an unlogged table');

done_testing();
