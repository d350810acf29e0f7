# The index beside ST_ClusterDBSCAN, on unit disks at the percolation threshold.

package Bench::Headline;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use Exporter       qw(import);

our @EXPORT_OK = qw(beside_dbscan);

sub cases
{
	return (
		build => \&build,
		labels => \&labels,
		connect => \&first_answer,
		slowest => \&slowest,
		move => \&move);
}

# Seconds that clustering the table takes.  The index has to agree with it.
my $dbscan;

sub dbscan
{
	return $dbscan //= in_turns(
		sub {
			my $clusters;
			disks();
			my $seconds = timed(
				sub {
					$clusters = value(
						'SELECT max(c) + 1 FROM (SELECT ST_ClusterDBSCAN(at, 2, 1) OVER () AS c FROM disks) AS s'
					);
				});
			die "the index disagrees with ST_ClusterDBSCAN\n"
			  if $clusters != value("SELECT dc_component_count('disks')");
			return $seconds;
		});
}

sub beside_dbscan
{
	my ($table, $what, $seconds, @targets) = @_;

	figure(
		$table,
		what => $what,
		measured => duration($seconds),
		beside => 'ST_ClusterDBSCAN ' . duration(dbscan()),
		result => dbscan() / $seconds,
		unit => '× faster',
		at_least => \@targets);
	return;
}

sub memory
{
	my ($when, @targets) = @_;
	my $bytes = bytes_a_row(disks());

	figure(
		'headline',
		what => "Memory a row, $when",
		measured => bytes($bytes),
		result => $bytes,
		at_most => \@targets);
	return;
}

sub build
{
	dbscan();
	beside_dbscan(
		'headline',
		'Index the table and get the first answer',
		scalar in_turns(sub { build_time(disks()) }),
		4, 10);
	memory('as built', 64);
	return;
}

sub move
{
	dbscan();
	beside_dbscan(
		'headline',
		'Update the clusters for one moved row',
		move_time(disks(), option('rows')),
		100_000, 700_000);
	memory('after as many moves as rows', 200, 100);
	sql("SELECT dc_verify('disks')");
	sql('VACUUM disks');
	return;
}

sub slowest
{
	beside_dbscan(
		'headline',
		'The slowest of 150,000 additions and 300,000 moves',
		engine_time('slowest', option('rows')), 200);
	return;
}

sub first_answer
{
	my $connect_and_ask = sub { session()->do("SELECT dc_connected('disks', 1, 2)") };

	dbscan();
	beside_dbscan(
		'headline',
		'Open a connection and get an answer',
		median(map { timed($connect_and_ask) } 1 .. 11), 200);
	return;
}

sub labels
{
	disks();
	for my $parallel (1, 0)
	{
		sql('SET max_parallel_workers_per_gather = 0') unless $parallel;
		my ($labels, $scan) =
		  in_turns(sub { time_sql("SELECT max(dc_component('disks', id)) FROM disks") },
			sub { time_sql('SELECT max(id + 1) FROM disks') });
		figure(
			'statements',
			what => 'dc_component for every row' . ($parallel ? '' : ', parallel query off'),
			measured => duration($labels),
			beside => 'max(id + 1) ' . duration($scan),
			result => $labels / $scan,
			unit => '× the time',
			at_most => [4]);
	}
	sql('RESET max_parallel_workers_per_gather');
	return;
}

1;
