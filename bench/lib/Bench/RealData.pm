# Real tables, beside the self-join and pgRouting that per-row radii otherwise need.

package Bench::RealData;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use Exporter       qw(import);
use IPC::Run       qw(run);

our @EXPORT_OK = qw(load_raw);

sub cases { return (real => \&real); }

# Locations, from expressions for longitude and latitude.
my $EARTH = 'ST_Point(%s, %s, 4326)::geography';
my $MOON = 'ST_Point(%s, %s, 930100)::geography';

sub utm { my ($srid) = @_; return "ST_Transform(ST_Point(%s, %s, 4326), $srid)"; }

my @TABLES = (
	[
		'Belgian cell towers, an eighth of their range', 'cells_belgium', utm(32631),
		'radius_m / 8' ],
	[ 'The same on the globe', 'cells_belgium', $EARTH, 'radius_m / 8' ],
	[ 'The same at full range, planar', 'cells_belgium', utm(32631), 'radius_m', 'join only' ],
	[ 'Tree crowns in Konstanz', 'trees_konstanz', utm(32632), 'radius_m' ],
	[ 'Fires in Australia', 'fires_australia_modis', $EARTH, '1000' ],
	[ 'Craters on the Moon', 'moon_craters', $MOON, 'radius_m' ]);

# Each pair once, found from its wider disk, which lets the GiST index bound the search.
# That index takes every globe for the Earth, and on the Moon would search too small an angle.
sub pairs
{
	my ($location) = @_;
	my $reach = $location eq $MOON ? 2 * 6378 / 1737 : 2;

	return <<~"SQL";
		FROM real AS a JOIN real AS b ON ST_DWithin(a.at, b.at, $reach * a.r)
			AND (a.r, a.id) > (b.r, b.id) AND ST_DWithin(a.at, b.at, a.r + b.r)
		SQL
}

# pgRouting leaves out the rows that touch no other, which are components too.
sub components
{
	my ($pairs) = @_;

	return <<~"SQL";
		SELECT count(DISTINCT component) + (SELECT count(*) FROM real) - count(*)
		FROM pgr_connectedComponents('SELECT 1 AS id, a.id AS source, b.id AS target, 1 AS cost $pairs')
		SQL
}

sub have_data
{
	print "    skipped: DISKCONN_DATA is not set\n" unless $ENV{DISKCONN_DATA};
	return $ENV{DISKCONN_DATA};
}

# Reads a file into the temporary table "raw".  False if there is no data.
sub load_raw
{
	my ($file) = @_;

	return 0 unless have_data();
	run([ 'gzip', '-dc', "$ENV{DISKCONN_DATA}/$file.csv.gz" ], '>', \my $csv)
	  or die "cannot read $file\n";
	my ($header) = $csv =~ /\A(.*)/;
	my @columns =
	  map { db()->quote_identifier($_) . ($_ eq 'radio' ? ' text' : ' float8') } $header =~ /\w+/g;

	sql('CREATE TEMP TABLE raw (' . join(', ', @columns) . ')');
	sql('COPY raw FROM STDIN (FORMAT csv, HEADER)');
	db()->pg_putcopydata($csv);
	db()->pg_putcopyend;
	return 1;
}

sub load
{
	my ($file, $location, $radius) = @_;
	my $at = sprintf $location, 'lon', 'lat';

	load_raw($file);
	sql("CREATE TABLE real AS SELECT id::int, $at AS at, ($radius)::float8 AS r, lon, lat FROM raw"
	);
	sql(
		'DROP TABLE raw; ALTER TABLE real ADD PRIMARY KEY (id); CREATE INDEX ON real USING gist (at)'
	);
	sql('VACUUM ANALYZE real');

	# A move takes a row up to a hundredth of a degree from where it began.
	return {
		name => 'real',
		key => 'n',
		rows => value('SELECT count(*) FROM real'),
		moved => sprintf($location, 'lon + random() / 100', 'lat - sign(lat) * random() / 100') };
}

sub beside_join
{
	my ($join) = @_;

	for my $case (
		[
			'dc_cluster',
			'SELECT max(c) FROM (SELECT dc_cluster(at, r) OVER () AS c FROM real) AS s', 100 ],
		[ 'dc_critical', "SELECT count(*) FROM dc_critical('real')", 20 ])
	{
		my ($what, $query, $target) = @$case;
		my $seconds = in_turns(sub { time_sql($query) });

		figure(
			'towers',
			what => $what,
			measured => duration($seconds),
			beside => 'the self-join ' . duration($join),
			result => $join / $seconds,
			unit => '× faster',
			at_least => [$target]);
	}
	return;
}

sub real
{
	return unless have_data();
	sql("INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (930100, '+proj=longlat +R=1737400')"
	);

	for my $source (@TABLES)
	{
		my ($title, $file, $location, $radius, $join_only) = @$source;
		my $table = load($file, $location, $radius);
		my $build = in_turns(sub { build_time($table) });
		my $pairs = pairs($location);
		my $answer;
		my $theirs =
		  timed(sub { $answer = value($join_only ? "SELECT count(*) $pairs" : components($pairs)) }
		  );

		die "the index disagrees with pgRouting on $file\n"
		  if !$join_only && $answer != value("SELECT dc_component_count('real')");
		beside_join($theirs) if $join_only;
		my $move = move_time($table, 20_000);
		figure(
			'real',
			what => "$title (" . number($table->{rows}) . ' rows)',
			measured => join(', ', duration($build), duration($move), bytes(bytes_a_row($table))),
			beside => duration($theirs) . ($join_only ? ', the join alone' : ''),
			result => $theirs / $build,
			unit => '× faster');
		sql('DROP TABLE real');
	}
	return;
}

1;
