# Every kind of index that the real 0.1.0 made comes through its dumps, and through
# pg_upgrade and the update.

use strict;
use warnings FATAL => 'all';

use DiskconnRelease qw(:all);
use DiskconnTest    qw(:all);
use DiskconnUser    qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $old = start_release();
my $db = install($old);
my @strategies = qw(dynamic incremental decremental);

create_user_objects($db);
create_sites($db, $_, 150, $_) for @strategies;
$db->do(<<~'SQL');
	CREATE TABLE parted (LIKE dynamic) PARTITION BY HASH (id);
	CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO parted TABLE dynamic;
	SELECT dc_create_index('parted', key => 'id', x => 'x', y => 'y', radius => 'r');
	SELECT dc_create_index('part1', key => 'id', x => 'x', y => 'y', radius => 'r');

	CREATE TABLE grouped AS SELECT *, 'team ' || id % 2 AS team FROM dynamic;
	SELECT dc_create_index('grouped', key => 'id', x => 'x', y => 'y', fixed_radius => 1.25,
		group_by => 'team');

	-- The first rows settle this one's SRID, which has a spheroid of its own.
	CREATE EXTENSION postgis;
	CREATE TABLE globe (LIKE dynamic,
		at geography GENERATED ALWAYS AS (ST_Point(x / 100, 50 + y / 100, 4267)) STORED,
		metres float8 GENERATED ALWAYS AS (900 * r) STORED);
	SELECT dc_create_index('globe', 'at', 'metres', 'id');
	INSERT INTO globe TABLE dynamic;

	CREATE TABLE open1 (LIKE dynamic, at geometry);
	CREATE TABLE open2 (LIKE open1);
	SELECT dc_create_index(t, 'at', 'r', 'id') FROM unnest('{open1, open2}'::regclass[]) AS t;
	SQL

# When two rows touch, for the tables that the oracle cannot judge unaided.
my %touch = (
	grouped => 'a.team = b.team AND point(a.x, a.y) <-> point(b.x, b.y) <= 2.5',
	globe => 'ST_DWithin(a.at, b.at, a.metres + b.metres)');
my @tables = (@strategies, qw(parted part1 grouped globe));
move_sites($db, $_, 1, 50) for @tables;

my $definitions = <<~'SQL';
	SELECT string_agg((tbl, key, location, x, y, radius, fixed_radius, group_by, metric,
		srid, strategy, capturing)::text, E'\n' ORDER BY tbl::text)
	FROM dc_indexes
	SQL
my $original = value($db, $definitions);
$db->disconnect;

sub table_ok
{
	my ($copy, $table, $name) = @_;

	return answers_ok($copy, $table, $name) unless $touch{$table};
	value($copy, "SELECT dc_component_count('$table')") if discarding();
	return is(cached_value($copy, <<~"SQL"), 0, $name);
		SELECT wrong_answers('$table', array_agg(DISTINCT a.id), array_agg(a.id), array_agg(b.id))
		FROM $table a JOIN $table b ON $touch{$table}
		SQL
}

# $open names a table whose SRID is still open, and is settled here.
sub database_ok
{
	my ($copy, $open, $name) = @_;

	for my $table (@tables)
	{
		table_ok($copy, $table, "$name: $table is right");
		move_sites($copy, $table, 25, 75);
		table_ok($copy, $table, "$name: $table follows changes");
	}

	$copy->do("INSERT INTO $open SELECT *, ST_Point(x, y, 32631) FROM dynamic");
	is(status($copy, $open, 'srid'), 32631, "$name: the first points settle an open SRID");
	answers_ok($copy, $open, "$name: and are indexed");
	like(failure($copy, "INSERT INTO $open VALUES (151, 0, 0, 1, ST_Point(0, 0, 32632))"),
		qr/^22023/, "$name: and another SRID is refused");

	user_objects_ok($copy, $name);
	return;
}

sub run
{
	my ($node, $program, $database, @arguments) = @_;

	$node->command_ok(
		[ $node->installed_command($program), '--dbname', $node->connstr($database), @arguments ],
		"$program on $database");
	return;
}

my $folder = PostgreSQL::Test::Utils::tempdir;
run($old, 'pg_dump', 'postgres', "--file=$folder/plain.sql");
run($old, 'pg_dump', 'postgres', '--format=directory', "--file=$folder/all");

my $new = can_pg_upgrade($old) ? pg_upgrade($old) : restart_upgraded($old);
my $name = sprintf 'going from %s to %s', map { $_->pg_version } $old, $new;

SKIP:
{
	skip "pg_upgrade is not for $name, so the files were copied", 1 unless can_pg_upgrade($old);
	pass('pg_upgrade');
}

$db = session($new);
is(catalog_version($db), '0.1.0', "$name keeps the catalog");
is(value($db, $definitions), $original, "$name keeps the definitions");
database_ok($db, 'open1', $name);

my $settled = value($db, $definitions);
$db->do('ALTER EXTENSION diskconn UPDATE');
is(catalog_version($db), current_version(), 'the update follows');
is(value($db, $definitions), $settled, 'and keeps the definitions');
database_ok($db, 'open2', 'after the update');

$db->do("CREATE DATABASE $_ TEMPLATE template0") for qw(plain parallel);
with_caches(
	$new,
	sub {
		run($new, 'psql', 'plain', '-X', '--set=ON_ERROR_STOP=1', "--file=$folder/plain.sql");
		run($new, 'pg_restore', 'parallel', '--jobs=3', '--exit-on-error', "$folder/all");
	});
for my $kind (qw(plain parallel))
{
	$db = session($new, $kind);
	is(catalog_version($db), current_version(), "a $kind restore installs the current version");
	is(value($db, $definitions), $original, "a $kind restore keeps the definitions");
	with_caches($new, sub { database_ok($db, 'open1', "$kind restore") });
}

done_testing();
