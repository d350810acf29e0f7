# Ways to time things: statements, pgbench scripts and the engine's own program.

package Bench::Measure;

use strict;
use warnings FATAL => 'all';

use DBI;
use Exporter qw(import);
use File::Temp;
use IPC::Run    qw(run start);
use Time::HiRes qw(clock_gettime sleep CLOCK_MONOTONIC);

our @EXPORT_OK = qw(
  configure option session db sql value timed time_sql median in_turns
  beside_writer throughput engine_cost engine_time with_worker with_crew restart_server
  start_server on_server stop_server);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

my (%options, $db);

sub configure
{
	%options = @_;
	$db = session();
	sql("CREATE EXTENSION $_") for qw(postgis pgrouting diskconn);
	return;
}

sub option { my ($name) = @_; return $options{$name}; }

sub session
{
	return DBI->connect('dbi:Pg:', undef, undef,
		{ RaiseError => 1, PrintError => 0, PrintWarn => 0, AutoInactiveDestroy => 1 });
}

sub db { return $db; }

sub sql { my ($statement) = @_; return $db->do($statement); }

sub value { my ($query) = @_; return scalar $db->selectrow_array($query); }

sub set_worker
{
	my ($setting) = @_;
	my $workers = "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'diskconn worker'";

	sql("ALTER SYSTEM SET diskconn.worker = $setting");
	sql('SELECT pg_reload_conf()');
	sleep 0.01
	  while value('SHOW diskconn.worker') ne $setting || ($setting eq 'off' && value($workers));
	return;
}

# Otherwise the worker is off, so that what a question absorbs is all timed.
sub with_worker
{
	my ($work) = @_;

	sql("LOAD 'diskconn'");
	set_worker('on');
	my $result = $work->();
	set_worker('off');
	return $result;
}

# Runs a function with the server's default number of parallel maintenance workers.
sub with_crew
{
	my ($work) = @_;

	sql('SET max_parallel_maintenance_workers = 2');
	my $result = $work->();
	sql('RESET max_parallel_maintenance_workers');
	return $result;
}

sub restart_server
{
	$db->disconnect;
	system($ENV{RESTART_SERVER}) == 0 or die "cannot restart the server\n";
	$db = session();
	return;
}

# Starts another server, with the diskconn of a checkout.  It lasts until its input ends.
sub start_server
{
	my ($checkout, @settings) = @_;
	my %server = (input => '', output => '');

	$server{process} = start(
		[
			"$checkout/scripts/with-cluster",
			'--config', 'bench/postgresql.conf', (map { ('--set', $_) } @settings),
			'sh', '-c', 'echo "$PGHOST"; cat' ],
		\$server{input},
		\$server{output});
	$server{process}->pump until $server{output} =~ /\n/;
	($server{host}) = $server{output} =~ /(.*)/;
	local $ENV{PGHOST} = $server{host};
	$server{db} = session();
	return \%server;
}

# Does some work with that server in place of the first.
sub on_server
{
	my ($server, $work) = @_;
	my $first = $db;

	local $ENV{PGHOST} = $server->{host};
	$db = $server->{db};
	my $result = $work->();
	$db = $first;
	return $result;
}

sub stop_server
{
	my ($server) = @_;

	$server->{db}->disconnect;
	$server->{process}->finish or die "a server failed\n";
	return;
}

sub timed
{
	my ($work) = @_;
	my $start = clock_gettime(CLOCK_MONOTONIC);

	$work->();
	return clock_gettime(CLOCK_MONOTONIC) - $start;
}

sub time_sql
{
	my ($statement) = @_;

	return timed(sub { sql($statement) });
}

sub median
{
	my @values = @_;
	my @sorted = sort { $a <=> $b } @values;

	return ($sorted[ $#sorted / 2 ] + $sorted[ @sorted / 2 ]) / 2;
}

# The median of each measurement.  They take turns, so that a slow spell of the machine
# falls on all alike.
sub in_turns
{
	my @measurements = @_;
	my @results = map { [] } @measurements;

	for (1 .. $options{repeats})
	{
		push @{ $results[$_] }, $measurements[$_]->() for 0 .. $#measurements;
	}
	my @medians = map { median(@$_) } @results;
	return wantarray ? @medians : $medians[0];
}

# pgbench, reading its script from standard input.
sub pgbench_command
{
	my @arguments = @_;

	return [
		qw(pgbench --no-vacuum --protocol=prepared --file=-), "--time=$options{seconds}",
		"--define=rows=$options{rows}", @arguments ];
}

# Does some work while pgbench runs a script so many times a second.
sub beside_writer
{
	my ($script, $rate, $work) = @_;
	my $file = File::Temp->new;

	print {$file} $script;
	close $file or die "cannot write $file: $!\n";
	my $writer =
	  start(pgbench_command("--rate=$rate", '--time=86400'), '<', "$file", '>&', \my $output);
	sleep 0.01
	  until value("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pgbench'");
	my $result = $work->();

	# This is how pgbench hears that its time is up.
	$writer->signal('ALRM');
	$writer->finish or die "the writer failed:\n$output\n";
	return $result;
}

# Runs of a script a second.
sub throughput
{
	my ($script, $clients) = @_;

	run(pgbench_command("--client=$clients"), '<', \$script, '>&', \my $output)
	  or die "pgbench failed: $?\n";
	my ($rate) = $output =~ /^tps = ([\d.]+)/m or die "pgbench gave no rate:\n$output\n";
	return $rate;
}

# The seconds and bytes of a case in bench/engine.
sub engine_cost
{
	my @arguments = @_;

	run([ 'build/bench_engine', @arguments ], '>', \my $output) or die "bench_engine failed\n";
	return split ' ', $output;
}

sub engine_time { my @arguments = @_; return (engine_cost(@arguments))[0]; }

1;
