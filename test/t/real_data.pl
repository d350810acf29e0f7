# Real data, from the folder that DISKCONN_DATA names: see docs/contributing.md.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

plan skip_all => 'DISKCONN_DATA is not set' unless $ENV{DISKCONN_DATA};

# The worker would compact a shrinking index by a build from the table, which hides lost changes.
my $node = start_node('main', lazy => 1, conf => ['jit = off']);
my $db = install($node);

$db->do(<<~'SQL');
	CREATE EXTENSION postgis;
	INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (930100, '+proj=longlat +R=1737400');
	SQL

sub load
{
	my ($table, $file, $columns) = @_;

	$db->do("CREATE TABLE $table (id int PRIMARY KEY, lon float8, lat float8, $columns)");
	$db->do(
		"COPY $table FROM PROGRAM 'gzip -dc \"\$DISKCONN_DATA/$file.csv.gz\"' (FORMAT csv, HEADER)"
	);
	return;
}
load('cells', 'cells_belgium', 'radius_m float8, radio text');
load('trees', 'trees_konstanz', 'radius_m float8');
load('moon', 'moon_craters', 'radius_m float8');
load('fires', 'fires_australia_modis', 't bigint, scan float8, track float8, frp float8');
load('ships', 'ais_ny_harbor', 't bigint, ship int, length_m float8');

my $earth = 'ST_Point(lon, lat, 4326)::geography';
my $moon = 'ST_Point(lon, lat, 930100)::geography';
my ($utm31, $utm32) = map { "ST_Transform(ST_Point(lon, lat, 4326), $_)" } 32631, 32632;

# Components, the largest one's size, and the sum of every row's component id.  They
# come from an ST_DWithin self-join in PostGIS 3.3.2 and SciPy's connected components;
# the Moon's from the great-circle distances of all pairs.
my @cases = (
	[ 'cells', $utm31, 'radius_m', '', '1|73974|73974' ],
	[ 'cells', $utm31, 'radius_m / 8', '', '3885|59210|242798221' ],
	[ 'cells', $utm31, 'radius_m / 32', '', '36426|5007|1694073288' ],
	[ 'cells', $utm31, '250', '', '9160|27476|462191193' ],
	[ 'cells', $utm31, 'radius_m / 8', 'radio', '11572|13267|876955620' ],
	[ 'cells', $earth, 'radius_m / 8', '', '3889|59175|243223783' ],
	[ 'trees', $utm32, 'radius_m', '', '11111|87|118824004' ],
	[ 'trees', $earth, 'radius_m', '', '11113|87|118824006' ],
	[ 'fires', $earth, '1000', '', '3716|1129|430727075' ],
	[ 'moon', $moon, 'radius_m', '', '10571|2349|206961542' ]);

my $summary = <<~'SQL';
	SELECT dc_component_count('t'), (SELECT max(size) FROM dc_components('t')),
		sum(dc_component('t', id))
	FROM t
	SQL

# Rows are dealt into batches by a hash, so that each batch is scattered over the map.
my $BATCHES = 256;

sub in_small_transactions
{
	my ($statement, @batches) = @_;

	for my $batch (@batches)
	{
		$db->do("$statement WHERE batch = $batch");
		value($db, "SELECT dc_component_count('t')");
	}
	return;
}

for my $case (@cases)
{
	my ($table, $location, $radius, $group, $answer) = @$case;
	my $name = join ', ', $table, $location =~ /(\d{5}|geography)\)?$/, $radius, $group || ();
	my $options = $radius =~ /^\d+$/ ? "fixed_radius => $radius" : "radius => 'r'";
	my ($arrive, $leave) = ('INSERT INTO t SELECT * FROM source', 'DELETE FROM t');

	$options .= ", group_by => '$group'" if $group;
	$db->do(<<~"SQL");
		DROP TABLE IF EXISTS source, t;
		CREATE TABLE source AS
		SELECT *, $location AS at, $radius AS r, hashint4(id) & ($BATCHES - 1) AS batch FROM $table;
		ALTER TABLE source ADD PRIMARY KEY (id);
		CREATE INDEX ON source (batch);
		CREATE TABLE t (LIKE source INCLUDING ALL);
		$arrive;
		SQL
	$db->do("SELECT dc_create_index('t', 'at', $options)");
	is(value($db, $summary), $answer, "$name: built at once");
	my $builds = status($db, 't', 'builds');

	in_small_transactions($leave, 0 .. $BATCHES / 2 - 1);
	is(value($db, "SELECT dc_verify('t')"), 1, "$name: half the rows have left");
	in_small_transactions($leave, $BATCHES / 2 .. $BATCHES - 1);
	is(value($db, $summary), '0||', "$name: all have left");
	in_small_transactions($arrive, 0 .. $BATCHES - 1);
	is(value($db, $summary), $answer, "$name: all have arrived again");

	# An empty table may forget its SRID, and learn it again by a build.
	cmp_ok(status($db, 't', 'builds'), '<=', $builds + 1, "$name: through the log");
}

# Critical rows and paths, against pgRouting on the pairs of a self-join.
my @routed = ([ 'cells', $utm31, 'radius_m / 32' ], [ 'trees', $earth, 'radius_m' ]);
my $no_routing = failure($db, 'CREATE EXTENSION pgrouting');

Test::More->builder->skip('this server has no pgRouting') if $no_routing;
for my $case ($no_routing ? () : @routed)
{
	my ($table, $location, $radius) = @$case;
	my $edges = "'SELECT row_number() OVER () AS id, source, target, 1 AS cost FROM pairs'";

	$db->do(<<~"SQL");
		DROP TABLE IF EXISTS t, pairs;
		CREATE TABLE t AS SELECT id, $location AS at, $radius AS r FROM $table;
		CREATE INDEX ON t USING gist (at);
		ANALYZE t;
		CREATE TABLE pairs AS SELECT a.id AS source, b.id AS target
		FROM t AS a JOIN t AS b ON ST_DWithin(a.at, b.at, 2 * a.r)
			AND (a.r, a.id) > (b.r, b.id) AND ST_DWithin(a.at, b.at, a.r + b.r);
		CREATE INDEX ON pairs (source, target);
		SELECT dc_create_index('t', 'at', 'r', key => 'id');
		SQL
	is_deeply(
		$db->selectcol_arrayref("SELECT key FROM dc_critical('t') ORDER BY 1"),
		$db->selectcol_arrayref("SELECT node FROM pgr_articulationPoints($edges) ORDER BY 1"),
		"$table: the critical rows are pgRouting's articulation points");

	my $start = value($db, "SELECT component FROM dc_components('t') ORDER BY size DESC LIMIT 1");
	is(value($db, <<~"SQL"), '50|50', "$table: paths are chains, and as short as pgRouting's");
		SELECT count(*), count(*) FILTER (WHERE hops = agg_cost AND links = hops AND last = end_vid)
		FROM pgr_dijkstraCost($edges, $start,
			ARRAY(SELECT m FROM dc_members('t', $start) AS m WHERE m <> $start ORDER BY hashint8(m) LIMIT 50),
			directed => false),
		LATERAL (
			SELECT max(hop) AS hops, (array_agg(key ORDER BY hop DESC))[1] AS last,
				count(*) FILTER (WHERE EXISTS (SELECT FROM pairs WHERE (source, target) IN ((key, before), (before, key)))) AS links
			FROM (SELECT *, lag(key) OVER (ORDER BY hop) AS before FROM dc_path('t', $start, end_vid)) AS steps) AS path
		SQL
}

# Core rows and noise, against ST_ClusterDBSCAN and a self-join.  A border row between two
# clusters may go to either there, so only the core rows' clusters are compared.
my @dense = (
	[ 'cells', $utm31, 250, 5 ],
	[ 'cells', $utm31, 500, 50 ],
	[ 'fires', 'ST_Transform(ST_Point(lon, lat, 4326), 3577)', 1000, 10 ]);

for my $case (@dense)
{
	my ($table, $location, $radius, $min_points) = @$case;

	$db->do(<<~"SQL");
		DROP TABLE IF EXISTS source, t;
		CREATE TABLE source AS SELECT id, $location AS at, hashint4(id) & ($BATCHES - 1) AS batch FROM $table;
		CREATE TABLE t AS SELECT * FROM source WHERE batch >= 64;
		CREATE INDEX ON t USING gist (at);
		ANALYZE t;
		SELECT dc_create_index('t', 'at', key => 'id', fixed_radius => $radius, min_points => $min_points);
		SQL
	in_small_transactions('INSERT INTO t SELECT * FROM source', 0 .. 63);
	is(value($db, <<~"SQL"), '0|1|1|1', "$table: min_points $min_points is PostGIS's");
		SELECT count(*) FILTER (WHERE core <> dc_is_core('t', id)
				OR (theirs IS NULL) <> (ours IS NULL) OR (windowed IS NULL) <> (ours IS NULL)),
			count(DISTINCT (theirs, ours, windowed)) FILTER (WHERE core)
				= ALL (ARRAY[count(DISTINCT theirs), count(DISTINCT ours), count(DISTINCT windowed)]),
			bool_or(ours IS NULL), bool_or(ours IS NOT NULL AND NOT core)
		FROM (SELECT id, dc_component('t', id) AS ours,
				ST_ClusterDBSCAN(at, 2 * $radius, $min_points) OVER () AS theirs,
				dc_cluster(at, $radius, $min_points) OVER () AS windowed,
				EXISTS (SELECT FROM t WHERE ST_DWithin(at, a.at, 2 * $radius) OFFSET $min_points - 1) AS core
			FROM t AS a) AS labels
		SQL
}

$db->do(<<~"SQL");
	CREATE TABLE season AS SELECT id, $earth AS at, to_timestamp(t) AS seen FROM fires;
	CREATE INDEX ON season USING gist (at);
	ANALYZE season;
	SELECT dc_create_index('season', 'at', key => 'id', fixed_radius => 1000,
		time_column => 'seen', max_gap => '1 day');
	SQL
is(value($db, <<~'SQL'), 0, "a season's fires, a day apart at most");
	SELECT wrong_answers('season', ARRAY(SELECT id FROM season), array_agg(a.id), array_agg(b.id))
	FROM season AS a JOIN season AS b ON a.id < b.id AND ST_DWithin(a.at, b.at, 2000)
		AND greatest(a.seen - b.seen, b.seen - a.seen) <= '24 hours'
	SQL

# Compares an index with a self-join.  $reach bounds ra + rb, for the GiST index.
sub wrong_by_postgis
{
	my ($table, $reach) = @_;

	return value($db, <<~"SQL");
		SELECT wrong_answers('$table', ARRAY(SELECT id FROM $table WHERE r IS NOT NULL),
			array_agg(a.id), array_agg(b.id))
		FROM $table AS a JOIN $table AS b ON a.id < b.id
			AND ST_DWithin(a.at, b.at, $reach) AND ST_DWithin(a.at, b.at, a.r + b.r)
		SQL
}

$db->do(<<~'SQL');
	CREATE TABLE burning (id int PRIMARY KEY, at geography, r float8, t bigint);
	CREATE TABLE afloat (id int PRIMARY KEY, at geography, r float8);
	CREATE INDEX ON burning USING gist (at);
	CREATE INDEX ON fires (t);
	SELECT dc_create_index('burning', 'at', 'r'), dc_create_index('afloat', 'at', 'r');
	SQL

my $passes = $db->selectcol_arrayref('SELECT DISTINCT t FROM fires ORDER BY t');
for my $i (0 .. $#$passes)
{
	$db->do(<<~"SQL");
		INSERT INTO burning SELECT id, $earth, 1000, t FROM fires WHERE t = $passes->[$i];
		DELETE FROM burning WHERE t <= $passes->[$i] - 7 * 86400;
		SQL
	value($db, "SELECT dc_component_count('burning')");
	next if ($#$passes - $i) % int(@$passes / 10);
	is(wrong_by_postgis('burning', 2000), 0, "a week of fires, at pass $i");
}

my $reports = value($db, 'SELECT count(*) FROM ships');
for my $i (1 .. $reports)
{
	$db->do(<<~"SQL");
		INSERT INTO afloat SELECT ship, $earth, 300 + length_m FROM ships WHERE id = $i
		ON CONFLICT (id) DO UPDATE SET at = excluded.at, r = excluded.r
		SQL
	value($db, "SELECT dc_component_count('afloat')");
	next if ($reports - $i) % 800;
	is(wrong_by_postgis('afloat', 2000), 0, "ships on the move, at report $i");
}
cmp_ok(status($db, $_, 'builds'), '<=', 2, "$_ was replayed through the log")
  for qw(burning afloat);

done_testing();
