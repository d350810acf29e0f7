# What questions cost while the background worker keeps the index warm.

package Bench::Upkeep;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use DBD::Pg        qw(:async);
use List::Util     qw(max);
use POSIX          qw(ceil);
use Time::HiRes    qw(sleep);

sub cases
{
	return (
		fleet => sub { with_worker(\&fleet) },
		fleet_writer => \&fleet_writer,
		bulk => sub { with_worker(\&bulk) },
		restart => sub { with_worker(\&restart) });
}

my $BATCH = 500;
my $PERIOD = 5;
my $STEP = 'ST_Translate(at, random() - 0.5, random() - 0.5)';

sub question { my ($name) = @_; return "SELECT dc_connected('$name', 1, 2)"; }

sub in_builds
{
	my ($what, $seconds, $build, $target) = @_;

	return figure(
		'upkeep',
		what => $what,
		measured => duration($seconds),
		beside => 'a build ' . duration($build),
		result => $seconds / $build,
		unit => ' builds',
		at_most => [$target]);
}

sub rebuild_time
{
	my ($name) = @_;

	return scalar in_turns(sub { time_sql("SELECT dc_reindex('$name')") });
}

# A pgbench script whose runs take turns to move each batch of a new fleet.
sub create_fleet
{
	my ($moved) = @_;
	my $rows = max($BATCH, option('rows') / 10);

	sql('DROP TABLE IF EXISTS fleet; CREATE SEQUENCE IF NOT EXISTS turn');
	create_index(create_table('fleet', rows => $rows));
	$moved //= uniform(side($rows));
	return ($rows, <<~"SQL");
		SELECT nextval('turn') * $BATCH % $rows AS first \\gset
		UPDATE fleet SET at = $moved WHERE id > :first AND id <= :first + $BATCH;
		SQL
}

sub fleet
{
	for my $case ([ 'A fleet', $STEP ], ['A fleet that jumps'])
	{
		my ($rows, $script) = create_fleet($case->[1]);
		my $build = rebuild_time('fleet');
		my $questions = 11 * option('seconds')**2;
		my @times;

		beside_writer(
			$script,
			$rows / $BATCH / $PERIOD,
			sub {
				for (1 .. $questions)
				{
					sleep option('seconds') / 3;
					push @times, time_sql(question('fleet'));
				}
			});
		@times = sort { $a <=> $b } @times;
		in_builds("$case->[0]: a question's median", median(@times), $build, 0.1);
		in_builds("$case->[0]: its 99th percentile", $times[ ceil(0.99 * @times) - 1 ], $build,
			0.5);
	}
	return;
}

# Moves a second of the writer's own time, at the fleet's pace and with its questions.
sub paced_rate
{
	my ($rows) = @_;
	my $asker = session();
	my $batches = $rows / $BATCH;
	my ($busy, $moves) = (0, 0);

	for my $batch (0 .. $batches - 1)
	{
		my $first = $batch * $BATCH;
		my $seconds =
		  time_sql("UPDATE fleet SET at = $STEP WHERE id > $first AND id <= $first + $BATCH");

		$busy  += $seconds;
		$moves += $BATCH;
		$asker->do(question('fleet'), { pg_async => PG_ASYNC + PG_OLDQUERY_WAIT })
		  if $batch % max(1, $batches / $PERIOD) == 0;
		sleep max(0, option('seconds') / 3 * $PERIOD / $batches - $seconds);
	}
	$asker->pg_result;
	return $moves / $busy;
}

sub writer_figure
{
	my ($what, $rate, @targets) = @_;
	my $prepared = sub { sql('VACUUM fleet'); value(question('fleet')); $rate->() };
	my ($with, $without) = in_turns(sub { with_worker($prepared) }, $prepared);

	return figure(
		'upkeep',
		what => $what,
		measured => rate($with),
		beside => 'with no worker ' . rate($without),
		result => $with / $without,
		unit => '× the rate',
		at_least => \@targets);
}

sub fleet_writer
{
	my ($rows, $script) = create_fleet($STEP);

	writer_figure("The fleet's writer", sub { paced_rate($rows) }, 0.9);
	writer_figure('The same at full speed', sub { $BATCH * throughput($script, 1) }, 0.9);
	return;
}

# The time of a question that comes three builds' time after a change.
sub question_after
{
	my ($what, $name, $prepare, $change) = @_;
	my ($build, $seconds);

	($build, $seconds) = in_turns(
		sub { $prepare->(); $build = time_sql("SELECT dc_reindex('$name')") },
		sub { sql($change); sleep 3 * $build; time_sql(question($name)) });
	return in_builds("A question three builds after $what", $seconds, $build, 0.05);
}

sub bulk
{
	my $rows = create_table('whole')->{rows};
	my $cut = int($rows * 0.9);

	create_index({ name => 'whole' });
	question_after(
		'an UPDATE of every row',
		'whole',
		sub { sql('VACUUM whole') },
		"UPDATE whole SET at = $STEP");

	sql(<<~"SQL");
		CREATE TABLE parted (LIKE whole INCLUDING ALL) PARTITION BY RANGE (id);
		CREATE TABLE most PARTITION OF parted FOR VALUES FROM (1) TO ($cut);
		INSERT INTO parted SELECT * FROM whole WHERE id < $cut;
		SQL
	create_index({ name => 'parted' });
	question_after(
		'a partition is dropped',
		'parted',
		sub {
			sql('CREATE TABLE rest PARTITION OF parted DEFAULT');
			sql("INSERT INTO parted SELECT * FROM whole WHERE id >= $cut");
			sql('VACUUM parted');
		},
		'DROP TABLE rest');
	sql('DROP TABLE whole, parted');
	return;
}

sub retry_until_answered
{
	my ($timeout) = @_;
	my $asker = session();

	$asker->do('SET statement_timeout = ' . ceil(1000 * $timeout));
	local $asker->{RaiseError} = 0;
	until ($asker->do(question('disks')))
	{
		die $asker->errstr . "\n" if $asker->state ne '57014';
	}
	return;
}

sub restart
{
	my ($build, $seconds);

	disks();
	($build, $seconds) = in_turns(
		sub { restart_server(); $build = time_sql(question('disks')) },
		sub {
			restart_server();
			timed(sub { retry_until_answered($build / 5) });
		});
	return in_builds('After a restart, retries with a timeout of a fifth of a build',
		$seconds, $build, 3);
}

1;
