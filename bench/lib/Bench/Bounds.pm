# Ordinary tables on which simpler structures grow faster than they must.

package Bench::Bounds;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use List::Util     qw(max pairs);

sub cases
{
	return (
		many_groups => \&many_groups,
		cities => \&cities,
		gateways => \&gateways,
		oldest => \&oldest,
		rings => \&rings,
		concentric => \&concentric,
		insert_only => \&insert_only);
}

sub base { return int(option('rows') / 10); }

sub ratio
{
	my ($what, $measured, $beside, $target) = @_;

	return figure(
		'bounds',
		what => $what,
		measured => duration($measured),
		beside => duration($beside),
		result => $measured / $beside,
		unit => '× the time',
		at_most => [$target]);
}

# Makes the table t (id, p, r) from a query, and returns how long its index took.
sub make
{
	my ($query, $options) = @_;

	sql("DROP TABLE IF EXISTS t; SELECT setseed(0.5); CREATE TABLE t AS $query");
	sql('VACUUM ANALYZE t');
	return time_sql("SELECT dc_create_index('t', 'p', 'r', 'id'" . ($options // '') . ')');
}

sub absorb
{
	my ($change) = @_;

	sql($change);
	return time_sql("SELECT dc_component_count('t')");
}

# Runs a function that returns some times, on each argument in turns.  Returns the medians.
sub medians
{
	my ($measure, @arguments) = @_;
	my @runs = map {
		[ map { [ $measure->($_) ] } @arguments ]
	} 1 .. option('repeats');
	my $column = sub {
		my ($argument, $i) = @_;
		return median(map { $_->[$argument][$i] } @runs);
	};

	return map {
		my $argument = $_;
		[ map { $column->($argument, $_) } 0 .. $#{ $runs[0][0] } ]
	} 0 .. $#arguments;
}

sub scattered { my ($side) = @_; return "point(random() * $side, random() * $side)"; }

sub many_groups
{
	my $measure = sub {
		my ($groups) = @_;
		my $side = sqrt(3 * $groups);
		my $places = '(SELECT ' . scattered($side) . ' AS p FROM generate_series(1, 2000)) AS s';

		make(
			"SELECT i AS id, i % $groups AS g, "
			  . scattered($side)
			  . " AS p, 1 AS r FROM generate_series(1, 3 * $groups) i",
			", group_by => 'g', strategy => 'incremental'");
		my $rebuild = absorb('DELETE FROM t WHERE id = 1');

		sql("SELECT dc_touching('t', point(0, 0), 1)");
		return (
			$rebuild,
			map {
				time_sql("SELECT count($_) FROM (SELECT $_('t', p, 1) FROM $places) AS s") / 2000
			} qw(dc_touching dc_sample));
	};
	my ($tenth, $quarter, $all) = medians($measure, map { int(base() / $_) } 10, 4, 1);

	ratio('Groups of three: a rebuild, at 4× the rows', $all->[0], $quarter->[0], 5);
	ratio('dc_touching, at 10× the groups', $all->[1], $tenth->[1], 2);
	ratio('dc_sample, at 10× the groups', $all->[2], $tenth->[2], 2);
	return;
}

sub cities
{
	for (pairs '85 km' => 2_750_000, '1 km' => 2_786_000)
	{
		my ($short, $radius) = @$_;
		my $measure = sub {
			return make(<<~"SQL", ", metric => 'geodesic'");
				SELECT i AS id, CASE WHEN i % 2 = 0 THEN point(-0.1, 51.5) ELSE point(-74, 40.7) END
					+ point(random() / 10, random() / 10) AS p, $radius AS r FROM generate_series(1, $_[0]) i
				SQL
		};
		my ($small, $large) = medians($measure, base() / 4, base());

		ratio("Two cities about $short short of touching: a build, at 4× the rows",
			$large->[0], $small->[0], 5);
	}
	return;
}

# The query for so many clients, and a share as many gateways.
sub network
{
	my ($clients, $share, $place, $radius) = @_;

	return <<~"SQL";
		SELECT i AS id, @{[ scattered(1000) ]} AS p, 0::float8 AS r FROM generate_series(1, $clients) i
		UNION ALL SELECT -i, $place, $radius FROM generate_series(1, @{[ int($clients * $share) ]}) i
		SQL
}

sub measure_network
{
	my (@network) = @_;

	return (
		make(network(@network)),
		(
			map { time_sql($_) }
			  'SELECT max(c) FROM (SELECT dc_cluster(p, r) OVER () AS c FROM t) AS s',
			"SELECT count(*) FROM dc_critical('t')",
			"SELECT count(*) FROM dc_simulate('t', ARRAY(SELECT id::bigint FROM t ORDER BY id))"),
		value("SELECT memory_bytes / sites::float8 FROM dc_indexes WHERE tbl = 't'::regclass"),
		absorb('UPDATE t SET p = p + point(0.1, 0) WHERE id < 0'));
}

sub gateways
{
	my @operations = qw(build dc_cluster dc_critical dc_simulate);

	for (
		pairs
		downtown => [ 0.1, 'point(495, 495) + ' . scattered(10), 450 ],
		anywhere => [ 0.01, scattered(1000), '10 * 50 ^ random()' ],
		'a little wider than a tile' => [ 0.01, scattered(1000), '20 + 20 * random()' ])
	{
		my ($where, $network) = @$_;
		my ($small, $large) = medians(sub { measure_network(@_, @$network) }, base(), 4 * base());
		my $bytes = max($small->[4], $large->[4]);

		ratio("Gateways $where: $operations[$_], at 4× the rows", $large->[$_], $small->[$_], 5.5)
		  for 0 .. $#operations;
		ratio("Gateways $where: shifting all, beside a build", $large->[5], $large->[0], 2);
		figure(
			'bounds',
			what => "Gateways $where: memory a row",
			measured => bytes($bytes),
			result => $bytes,
			at_most => [200]);
	}
	return;
}

sub oldest
{
	my $measure = sub {
		make(network(base(), 2000 / base(), 'point(500, 500)', 450));
		return absorb("DELETE FROM t WHERE -id BETWEEN $_[0] AND $_[0] + 499");
	};
	my ($oldest, $newest) = medians($measure, 1, 1501);

	return ratio('Gateways at one address: removing the oldest, beside the newest',
		$oldest->[0], $newest->[0], 3);
}

# The time for a move in the middle of a ring, and dc_cluster's for a row.
sub measure_ring
{
	my ($count, $spacings, $radius) = @_;
	my $distance = "(r + 1 + $spacings * 4 * pi() / $count)";

	make(<<~"SQL");
		SELECT i AS id, point(0.5 + $distance * cos(a), 0.5 + $distance * sin(a)) AS p, r
		FROM (SELECT i, 2 * pi() * i / $count AS a, ($radius)::float8 AS r FROM generate_series(1, $count) i) s
		UNION ALL SELECT -i, point(0.5, 0.5), 1 FROM generate_series(1, 2000) i
		SQL
	return (
		absorb('UPDATE t SET p = point(0.5 + random() * 1e-9, 0.5) WHERE id < 0') / 2000,
		time_sql('SELECT max(c) FROM (SELECT dc_cluster(p, r) OVER () AS c FROM t) AS s') /
		  ($count + 2000));
}

sub rings
{
	for my $spacings (1, 30, 1000)
	{
		for ([ 'unit disks', 1, 2 ], [ 'mixed radii', '1 + random()', 4 ])
		{
			my ($kind, $radius, $target) = @$_;
			my ($small, $large) =
			  medians(sub { measure_ring(@_, $spacings, $radius) }, base() / 4, 4 * base());
			my $ring =
				"A ring of $kind, "
			  . number($spacings)
			  . ' spacing'
			  . ($spacings > 1 ? 's' : '')
			  . ' out of reach';

			ratio("$ring: a move, at 16× the ring", $large->[0], $small->[0], $target);
			ratio("$ring: dc_cluster, for each row", $large->[1], $small->[1], $target)
			  if $radius eq '1';
		}
	}
	return;
}

sub concentric
{
	for my $rows (base() / 4, base(), 4 * base())
	{
		ratio(
			'Concentric rings of ' . number($rows) . ' rows: dc_simulate, beside boxes only',
			in_turns(
				map {
					my $boxes = $_;
					sub { engine_time('concentric', $rows, $boxes) }
				} 0,
				1),
			1.3);
	}
	return;
}

sub insert_only
{
	my $strategy = ", strategy => 'incremental'";
	my $side = 2000 * sqrt(option('rows') / 1e6);
	my $wide = sub {
		make(
			'SELECT i AS id, '
			  . scattered($side)
			  . ' AS p, 1::float8 AS r FROM generate_series(1, '
			  . option('rows') . ') i',
			$strategy);
		return absorb("INSERT INTO t SELECT -i, point($side / 2, $side / 2) + "
			  . scattered(1)
			  . ", $_[0] * $side / 2000 FROM generate_series(1, 1000) i") / 1000;
	};
	my $road = sub {
		make(
			'SELECT i AS id, '
			  . scattered(2000)
			  . " AS p, 0::float8 AS r FROM generate_series(1, $_[0]) i "
			  . 'UNION ALL SELECT -i, point(i, i), 0.75 FROM generate_series(1, 2000) i',
			$strategy);
		return median(map { time_sql("SELECT count(*) FROM dc_members('t', -1)") } 1 .. 11);
	};

	ratio('Insert-only: a disk of radius 512, beside 32',
		(map { $_->[0] } medians($wide, 512, 32)), 3);
	ratio('Insert-only: dc_members of a road, at 10× the bystanders',
		(map { $_->[0] } medians($road, 10 * base(), base())), 2);
	sql('DROP TABLE t');
	return;
}

1;
