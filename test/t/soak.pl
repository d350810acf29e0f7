# The soak: pgbench runs the scripts of test/soak in rounds, each of which ends in a
# fault, until SOAK_COMPARISONS comparisons with the oracle have been made.

use strict;
use warnings FATAL => 'all';

use IPC::Run;
use PostgreSQL::Test::Utils;
use Time::HiRes  qw(sleep time);
use DiskconnTest qw(:all);
use Test::More;

my $wanted = $ENV{SOAK_COMPARISONS} // 2000;
my $slowness = $ENV{UNDER_VALGRIND} ? 10 : 1;
my $deadline = time + $slowness * (300 + $wanted / 30);
my @sizes = (50, 60, 70, 1500);
my %weight = (reader => 6, writer => 10, savepoints => 4, two_phase => 2, bulk => 1);

# Serialization failures, and the ways in which a session hears of each fault.
my %expected_state = map { $_ => 1 } qw(40001 57014 57P01 57P02 57P03 08006);

my $node = start_node(
	'main',
	conf => [
		'restart_after_crash = on',
		'max_prepared_transactions = 10',
		"log_line_prefix = '%m [%p] %e '",
		'log_min_error_statement = panic',
		'jit = off' ]);
my $db = install($node);

$db->do(slurp_file('test/soak/setup.sql'));
create_sites($db, "sites_$_", $_, value($db, "SELECT strategy_of($_)")) for @sizes;

my @scripts;
for my $name (sort keys %weight)
{
	my $file = $node->basedir . "/$name.sql";
	append_to_file($file, slurp_file("test/soak/$_.sql")) for 'begin', $name;
	push @scripts, "--file=$file\@$weight{$name}";
}

# A client, by preference one that is using an engine.
sub victim
{
	return value($db, <<~'SQL');
		SELECT pid FROM pg_stat_activity WHERE application_name = 'soak'
		ORDER BY pid IN (SELECT pid FROM pg_locks WHERE locktype = 'userlock' AND granted) DESC,
			state = 'active' DESC, random()
		LIMIT 1
		SQL
}

sub signal_some
{
	my ($function) = @_;

	for (1 .. 3)
	{
		my $pid = victim() or last;
		$db->do("SELECT $function($pid)");
		sleep 0.1;
	}
	return;
}

my @faults = (
	sub { signal_some('pg_cancel_backend') },
	sub { signal_some('pg_terminate_backend') },
	sub {
		my $offset = -s $node->logfile;
		my $pid = victim() or return;
		kill 'KILL', $pid or return;
		$node->wait_for_log(qr/ready to accept connections/, $offset);
	},
	sub { signal_some('pg_cancel_backend') },
	sub { $db->do("SELECT dc_reindex('sites_60')") },
	sub { $node->stop('immediate'); $node->start });

my ($rounds, $compared, $offset, @wrong, @unexpected) = (0, 0, 0);

my %in_force;

sub watch
{
	my ($seconds) = @_;
	my $end = time + $seconds;

	while (time < $end)
	{
		$in_force{ status($db, "sites_$_", 'active_strategy') } = 1 for @sizes;
		sleep 0.1 * $slowness;
	}
	return;
}

# A prepared transaction whose client was struck would block the others for ever.
sub commit_orphans
{
	my $orphans = $db->selectcol_arrayref(
		'SELECT gid FROM pg_prepared_xacts WHERE gid::int NOT IN (SELECT pid FROM pg_stat_activity)'
	);

	# Its client may have finished it, and left, between the two halves of that query.
	for my $error (grep { length } map { failure($db, "COMMIT PREPARED '$_'") } @$orphans)
	{
		die "$error\n" unless $error =~ /^42704/;
	}
	return;
}

sub read_log
{
	my ($lines) = slurp_file($node->logfile, $offset) =~ /\A(.*\n)/s or return;

	$offset += length $lines;
	for (split /\n/, $lines)
	{
		if (/compared: (\S+) wrong/)
		{
			$compared++;
			push @wrong, $_ if $1 ne '0';
		}
		elsif (/ (\w{5}) (?:WARNING|ERROR|FATAL|PANIC): /)
		{
			push @unexpected, $_
			  unless $expected_state{$1}
			  || /transaction in progress|prepared transaction .* does not exist/;
		}
		elsif (/VALGRIND-BEGIN|terminated by signal (?!9)/)
		{
			push @unexpected, $_;
		}
	}
	return;
}

while (($compared < $wanted || $rounds < @faults) && time < $deadline && !@wrong)
{
	my $seconds = $slowness * ($wanted > 10_000 ? 6 : 2);
	my $pgbench = IPC::Run::start(
		[
			'pgbench', '--no-vacuum',
			'--client=6', "--time=$seconds",
			@scripts, $node->connstr('postgres') . ' application_name=soak' ],
		'>&',
		\my $output);

	watch($seconds * (0.6 + rand 0.2));
	$faults[ $rounds++ % @faults ]->();
	$db = session($node);
	wait_until('pgbench ends', sub { $pgbench->pump_nb; commit_orphans(); !$pgbench->pumpable });
	$pgbench->finish;
	wait_until('nothing is left prepared',
		sub { commit_orphans(); !value($db, 'SELECT count(*) FROM pg_prepared_xacts') });
	append_to_file("$PostgreSQL::Test::Utils::log_path/pgbench.log", $output);
	read_log();
	note "round $rounds: $compared comparisons";
}

is(value($db, "SELECT dc_verify('sites_$_')"), 1, "sites_$_ is sound at the end") for @sizes;
$node->stop;
read_log();

cmp_ok($compared, '>=', $wanted, "$compared comparisons in $rounds rounds");
ok($in_force{$_}, "the $_ strategy was at work") for qw(dynamic incremental decremental);
is(join("\n", @wrong), '', 'none was wrong');
is(join("\n", @unexpected), '', 'the server logged nothing unexpected');

done_testing();
