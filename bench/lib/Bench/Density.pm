# What min_points and a limit on time cost, beside PostGIS and the plain index.

package Bench::Density;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures  qw(:all);
use Bench::Measure  qw(:all);
use Bench::RealData qw(load_raw);
use Bench::Tables   qw(:all);

sub cases
{
	return (density => \&density, time => \&time_alone, crowded => \&crowded, window => \&window);
}

# Seconds to build, seconds for a move, and bytes a row, for each table in turns.
sub costs
{
	my @tables = @_;
	my @builds = in_turns(
		map {
			my $table = $_;
			sub { build_time($table) }
		} @tables);
	my @bytes = map { bytes_a_row($_) } @tables;
	my @moves = in_turns(
		map {
			my $table = $_;
			sub { move_time($table, option('rows') / 50, rand) }
		} @tables);

	return map { { build => $builds[$_], move => $moves[$_], bytes => $bytes[$_] } } 0 .. $#tables;
}

sub beside_plain
{
	my ($what, $cost, $ours, $plain, @targets) = @_;
	my ($show, $unit) = $cost eq 'bytes' ? (\&bytes, 'memory') : (\&duration, 'time');

	return figure(
		'density',
		what => $what,
		measured => $show->($ours->{$cost}),
		beside => 'the plain index ' . $show->($plain->{$cost}),
		result => $ours->{$cost} / $plain->{$cost},
		unit => "× the $unit",
		at_most => \@targets);
}

sub faster
{
	my ($what, $ours, $other, $theirs, @targets) = @_;

	return figure(
		'density',
		what => $what,
		measured => duration($ours),
		beside => "$other " . duration($theirs),
		result => $theirs / $ours,
		unit => '× faster',
		at_least => \@targets);
}

sub density
{
	my ($dense, $plain) =
	  costs(create_table('dense', options => 'min_points => 5'), create_table('plain'));
	my $clustering = sub {
		my $query = "SELECT max(c) + 1 FROM (SELECT $_[0] OVER () AS c FROM dense) AS s";
		my $clusters;
		my $seconds = timed(sub { $clusters = value($query) });

		die "the index disagrees with $_[0]\n"
		  if $clusters != value("SELECT dc_component_count('dense')");
		return $seconds;
	};
	my ($ours, $theirs) = in_turns(
		sub { $clustering->('dc_cluster(at, 1, 5)') },
		sub { $clustering->('ST_ClusterDBSCAN(at, 2, 5)') });

	faster('min_points 5: create the index and get the first answer',
		$dense->{build}, 'ST_ClusterDBSCAN', $theirs, 5);
	faster('min_points 5: dc_cluster', $ours, 'ST_ClusterDBSCAN', $theirs, 5);
	beside_plain('min_points 5: absorb a move', move => $dense, $plain, 4);
	beside_plain('min_points 5: memory a row', bytes => $dense, $plain, 1.6);
	sql('DROP TABLE dense, plain');
	return;
}

# Over so many gaps of time, the square shrinks until a row has as many neighbors as before.
sub time_alone
{
	for my $gaps (10, 1000)
	{
		my $share_near = 2 / $gaps - 1 / $gaps**2;
		my ($timed, $plain) = costs(
			create_table(
				'timed',
				at => uniform(side(option('rows') * $share_near)),
				time => "timestamptz '2024-01-01' + random() * $gaps * interval '1 hour'",
				options => "time_column => 'seen', max_gap => '1 hour'"),
			create_table('plain'));
		my $span = 'Times over ' . number($gaps) . ' gaps';

		beside_plain("$span: build", build => $timed, $plain, 2);
		beside_plain("$span: absorb a move", move => $timed, $plain, 2);
		beside_plain("$span: memory a row", bytes => $timed, $plain, 2);
		sql('DROP TABLE timed, plain');
	}
	return;
}

sub crowded
{
	my ($fifty, $five) = costs(
		create_table(
			'fifty',
			at => uniform(side(option('rows') / 10)),
			options => 'min_points => 50'),
		create_table('five', options => 'min_points => 5'));

	sql('DROP TABLE fifty, five');
	return figure(
		'density',
		what => 'min_points 50 at ten times the density: absorb a move',
		measured => duration($fifty->{move}),
		beside => 'min_points 5 ' . duration($five->{move}),
		result => $fifty->{move} / $five->{move},
		unit => '× the time',
		at_most => [10]);
}

# The last two weeks of fires, at each pass of a satellite.  Every 20th is timed the other way too.
sub window
{
	my ($ours, $theirs, $steps) = (0, 0, 0);

	return unless load_raw('fires_australia_modis');
	sql(<<~'SQL');
		CREATE TABLE burning (id int PRIMARY KEY, at geography, seen timestamptz);
		CREATE INDEX ON burning USING gist (at);
		SELECT dc_create_index('burning', 'at', fixed_radius => 1000, time_column => 'seen', max_gap => '1 day');
		SQL
	for my $pass (@{ db()->selectcol_arrayref('SELECT DISTINCT t FROM raw ORDER BY t') })
	{
		my ($count, $routed);

		sql(<<~"SQL");
			INSERT INTO burning SELECT id, ST_Point(lon, lat, 4326), to_timestamp(t) FROM raw WHERE t = $pass;
			DELETE FROM burning WHERE seen <= to_timestamp($pass) - interval '14 days';
			SQL
		my $seconds = timed(sub { $count = value("SELECT dc_component_count('burning')") });

		next if ++$steps % 20;
		sql('VACUUM ANALYZE burning');
		$ours   += $seconds;
		$theirs += timed(sub { $routed = value(<<~'SQL') });
			SELECT count(DISTINCT component) + (SELECT count(*) FROM burning) - count(*)
			FROM pgr_connectedComponents($$
				SELECT 1 AS id, a.id AS source, b.id AS target, 1 AS cost
				FROM burning AS a JOIN burning AS b ON a.id < b.id AND ST_DWithin(a.at, b.at, 2000)
					AND b.seen BETWEEN a.seen - interval '24 hours' AND a.seen + interval '24 hours'$$)
			SQL
		die "the index disagrees with pgRouting at $pass\n" if $count != $routed;
	}
	sql('DROP TABLE burning, raw');
	$steps = int($steps / 20);
	return faster(
		'Two weeks of real fires: the answer after a pass',
		$ours / $steps,
		'self-join and pgRouting',
		$theirs / $steps);
}

1;
