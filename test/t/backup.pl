# An index survives dump and restore, database copies and pg_upgrade, unaided.

use strict;
use warnings FATAL => 'all';

use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('old');
my $admin = session($node);
$admin->do('CREATE DATABASE original');

my $db = install($node, 'original');
my $odd = '"Odd ""schema"""."two words"';

create_sites($db, 'sites', 600);
$db->do(cached('CREATE EXTENSION postgis'));
$db->do(<<~"SQL");
	CREATE SCHEMA "Odd ""schema""";
	CREATE TABLE $odd (gone int, id int PRIMARY KEY, east float8, y float8, r float8);
	INSERT INTO $odd SELECT 0, * FROM sites;
	SELECT dc_create_index('$odd', x => 'east', y => 'y', radius => 'r');
	ALTER TABLE $odd DROP gone;
	ALTER TABLE $odd RENAME east TO x;

	CREATE TABLE parted (LIKE sites) PARTITION BY HASH (id);
	CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO parted TABLE sites;
	SELECT dc_create_index('parted', key => 'id', x => 'x', y => 'y', radius => 'r');

	CREATE TABLE ports (name text PRIMARY KEY, at point, fleet text);
	INSERT INTO ports VALUES ('a', '(179.999, 0)', 'red'), ('b', '(-179.999, 0)', 'red'),
		('c', '(180, 0)', 'blue');
	SELECT dc_create_index('ports', 'at', fixed_radius => 120.5, metric => 'geodesic',
		group_by => 'fleet');

	CREATE TABLE grid AS SELECT id, ST_Point(id, 0, 32631) AS at FROM unnest('{1,2,4}'::int[]) id;
	SELECT dc_create_index('grid', 'at', key => 'id', fixed_radius => 0.5, strategy => 'decremental');

	-- On the older spheroid of SRID 4267 a degree of the equator is 111,320.7 m, not 111,319.5.
	CREATE TABLE towns (id int PRIMARY KEY, at geography, r float8);
	SELECT dc_create_index('towns', 'at', 'r', strategy => 'incremental');
	INSERT INTO towns
	SELECT id, ST_Point(id, 0, 4267), CASE id WHEN 1 THEN 55661 ELSE 55660 END
	FROM generate_series(1, 3) id;
	SQL
my @tables = ('sites', $odd, 'parted');
move_sites($db, $_, 1, 100) for @tables;

my $definitions = <<~'SQL';
	SELECT array_agg((tbl, key, location, x, y, radius, fixed_radius, group_by, metric,
		srid, strategy)::text ORDER BY tbl::text)::text
	FROM dc_indexes
	SQL
my $original = value($db, $definitions);
$db->disconnect;

# An index that was copied must answer, and must go on following its table.
sub table_ok
{
	my ($copy, $table, $name) = @_;

	is(value($copy, "SELECT count(dc_component('$table', id)) FROM $table"),
		600, "$name: $table is indexed");
	answers_ok($copy, $table, "$name: $table is right");
	move_sites($copy, $table, 50, 150);
	answers_ok($copy, $table, "$name: $table follows changes");
	return;
}

sub database_ok
{
	my ($copy, $name) = @_;

	is(value($copy, $definitions), $original, "$name: the same definitions");
	table_ok($copy, $_, $name) for @tables;
	is(value($copy, "SELECT dc_connected('ports', 'a', 'b'), dc_connected('ports', 'a', 'c')"),
		'1|0', "$name: metric, groups and text keys");
	is(value($copy, "SELECT dc_component_count('grid'), dc_component_count('towns')"),
		'2|2', "$name: PostGIS locations and their spheroid");
	return;
}

sub run
{
	my ($program, $database, @arguments) = @_;

	$node->command_ok([ $program, '--dbname', $node->connstr($database), @arguments ],
		"$program on $database");
	return;
}

# For a program that reads all the catalogs, or installs PostGIS.
sub run_cached
{
	my @command = @_;

	return with_caches($node, sub { run(@command) });
}

my $folder = PostgreSQL::Test::Utils::tempdir;
$admin->do("CREATE DATABASE $_") for qw(plain parallel atomic one_table data_only);

run_cached('pg_dump', 'original', "--file=$folder/plain.sql");
session($node, 'plain')->do(cached('CREATE EXTENSION diskconn; CREATE EXTENSION postgis'))
  if discarding();
run('psql', 'plain', '-X', '--set=ON_ERROR_STOP=1', "--file=$folder/plain.sql");
database_ok(session($node, 'plain'), 'plain dump');

run_cached('pg_dump', 'original', '--format=directory', '--jobs=2', "--file=$folder/all");
with_caches(
	$node,
	sub {
		run('pg_restore', 'parallel', '--jobs=3', '--exit-on-error', "$folder/all");
		database_ok(session($node, 'parallel'), 'parallel restore');

		run('pg_restore', 'parallel', '--clean', '--exit-on-error', "$folder/all");
		database_ok(session($node, 'parallel'), 'restore with --clean');

		run('pg_restore', 'atomic', '--single-transaction', "$folder/all");
		database_ok(session($node, 'atomic'), 'restore in one transaction');
	});

$db = install($node, 'one_table');
run_cached(
	'pg_dump', 'original',
	'--table=sites', '--table=' . rows_of('sites'),
	'--format=custom', "--file=$folder/one");
run('pg_restore', 'one_table', '--exit-on-error', "$folder/one");
table_ok($db, 'sites', 'one table');

run_cached('pg_restore', 'data_only', '--schema-only', '--exit-on-error', "$folder/all");
$db = session($node, 'data_only');
answers_ok($db, $_, "schema only: $_ is empty") for @tables;
run(
	'pg_restore', 'data_only', '--data-only', '--disable-triggers',
	'--exit-on-error', "$folder/all");
database_ok($db, 'data with --disable-triggers');
$db->do('SET session_replication_role = replica');
table_ok($db, $_, 'and then as a replica') for @tables;

for my $strategy (qw(wal_log file_copy))
{
	$admin->do("CREATE DATABASE by_$strategy TEMPLATE original STRATEGY $strategy");
	database_ok(session($node, "by_$strategy"), "template by $strategy");
}
answers_ok(session($node, 'original'), 'sites', "the template is deaf to its copies' changes");

$db->disconnect;
$admin->do("DROP DATABASE $_ (FORCE)")
  for qw(plain parallel atomic one_table data_only by_wal_log by_file_copy);
$node->append_conf('postgresql.conf', 'debug_discard_caches = 0');
$node->stop;

my $new = PostgreSQL::Test::Cluster->new('new');
my $bindir = $new->config_data('--bindir');
$new->init;
chdir $folder or die "cannot enter $folder: $!\n";
command_ok(
	[
		'pg_upgrade', '--no-sync',
		'--old-bindir' => $bindir,
		'--new-bindir' => $bindir,
		'--old-datadir' => $node->data_dir,
		'--new-datadir' => $new->data_dir,
		'--old-port' => $node->port,
		'--new-port' => $new->port,
		'--socketdir' => $new->host ],
	'pg_upgrade');
chdir '/';
$new->append_conf('postgresql.conf', $_) for discard_settings();
$new->start;
database_ok(session($new, 'original'), 'pg_upgrade');

done_testing();
