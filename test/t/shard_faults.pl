# Shards that are down, unshared, mismatched or forbidden; and shards that come and go.

use strict;
use warnings FATAL => 'all';

use DiskconnShards qw(:all);
use DiskconnTest   qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my @servers = start_shards();
my ($db, @shards) = map { $_->{db} } @servers;
my $count = "SELECT dc_component_count('t')";
my $arguments = "x => 'x', y => 'y', radius => 'r'";

# One chain of 30, ten on each shard.
my %chain = (
	columns => 'id int, x float8, y float8, r float8',
	by => 'RANGE (x)',
	arguments => $arguments,
	bounds => [ map { "FOR VALUES FROM ($_) TO ($_ + 10)" } 0, 10, 20 ],
	rows => 'INSERT INTO t SELECT i, i, 0, 0.5 FROM generate_series(0, 29) AS i');
is(cut_table(\@servers, %chain), 30, 'a chain crosses three shards');
is(value($db, "SELECT dc_connected('t', 0, 29), dc_component_size('t', 15)"),
	'1|30', 'and is one component');
is(value($db, "SELECT count(*) FROM t WHERE dc_connected('t', id, 5)"), 30,
	'in a WHERE clause too');
is(value($db, "SELECT sites FROM dc_indexes"), 0, 'the coordinator indexes none of its rows');

# Snapshots

$db->do('BEGIN; SELECT count(*) FROM t');
$shards[1]->do('DELETE FROM t WHERE id = 15');
is(value($db, "SELECT count(*), dc_component_count('t') FROM t"),
	'30|1', "a transaction keeps postgres_fdw's snapshot");
$db->do('COMMIT');
is(value($db, $count), 2, 'and the next sees the write');

$shards[1]->do('INSERT INTO t VALUES (15, 15, 0, 0.5)');
$db->do('BEGIN');
is($db->do("DELETE FROM t WHERE dc_component_size('t', id) = 30"),
	30, 'a statement does not see its own writes');
$db->do(
	"ROLLBACK; BEGIN; DECLARE c CURSOR FOR SELECT dc_component_count('t') FROM generate_series(1, 2)"
);
is(value($db, 'FETCH c'), 1, 'a cursor asks');
$db->do('DELETE FROM t WHERE id = 5');
is(value($db, $count) . value($db, 'FETCH c'), '21', 'and does not see a later write');
is(failure($db, <<~'SQL'), '', 'a function sees its TRUNCATE, though it had all the labels');
	DO $$ BEGIN
		PERFORM dc_component('t', id) FROM generate_series(0, 29) AS id;
		TRUNCATE t0;
		ASSERT dc_component('t', 1) IS NULL;
	END $$
	SQL
$db->do('ROLLBACK');
$shards[1]->do('DELETE FROM t WHERE id = 15');

# A shard is killed

$servers[2]{node}->stop('immediate');
like(
	failure($db, $count),
	qr/^08\w+ ERROR:  shard "t1" on server "s1": /,
	'a shard that is down is named') for 1, 2;
$servers[2]{node}->start;
$shards[1] = $servers[2]{db} = session($servers[2]{node});
$shards[1]->do('INSERT INTO t VALUES (15, 15, 0, 0.5)');
is(value($db, $count), 1, 'and is followed once it is back');

$shards[0]->do('BEGIN; LOCK t');
$db->do('SET statement_timeout = ' . (discarding() ? 20_000 : 50));
like(failure($db, $count), qr/^57014 .*waiting for shard "t0"/s, 'waiting can be cancelled');
$db->do('RESET statement_timeout');
$shards[0]->do('COMMIT');
is(value($db, $count), 1, 'which leaves all in order');

# A shard that does not fit

$shards[2]->do("SELECT dc_unshare('t')");
like(
	failure($db, $count),
	qr/^55000 .*"t2".* public.t is not shared.*dc_share\('public.t'\)/s,
	'an unshared one');
like(failure($shards[2], "SELECT dc_unshare('t')"), qr/is not shared/, 'cannot be unshared again');
$shards[2]->do("SELECT dc_share('t'), dc_share('t'), dc_drop_index('t')");
like(failure($db, $count), qr/"t2".* has no diskconn index/, 'one with no index');
for (
	[ "$arguments, metric => 'geodesic'", 'metric geodesic', 'metric planar' ],
	[ "x => 'x', y => 'y', fixed_radius => 0.5", 'fixed_radius 0.5', 'radius "r"' ],
	[ "x => 'y', y => 'x', radius => 'r'", 'x "y"', 'x "x"' ],
	[ "$arguments, min_points => 2", 'min_points 2', 'min_points 1' ])
{
	my ($other, $has, $wanted) = @$_;

	$shards[2]->do("SELECT dc_create_index('t', key => 'id', $other)");
	like(
		failure($db, $count),
		qr/^42P17 .*"t2".*its index has \Q$has\E.*coordinator's has \Q$wanted\E/,
		"one with $has");
	$shards[2]->do("SELECT dc_drop_index('t')");
}
$shards[2]
  ->do("SELECT dc_create_index('t', key => 'id', $arguments); ALTER TABLE t RENAME r TO reach");
like(failure($db, $count), qr/radius "reach"/, 'one whose column was renamed');
$db->do("ALTER FOREIGN TABLE t2 ALTER r OPTIONS (column_name 'reach')");
is(value($db, $count), 1, 'until the foreign table says so');

$shards[2]->do(qq{ALTER TABLE t RENAME TO "it's"; CREATE TABLE t (LIKE "it's")});
like(failure($db, $count), qr/is not shared/, "one that has taken a shared table's name");
$db->do("ALTER FOREIGN TABLE t2 OPTIONS (SET table_name 'it''s')");
is(value($db, $count), 1, 'sharing follows a rename');

$db->do("BEGIN; SELECT dc_drop_index('t'); ALTER TABLE t ALTER r TYPE numeric(3, 1)");
like(failure($db, "SELECT dc_create_index('t', key => 'id', $arguments)"),
	qr/"t0".*numeric\(3,1\)/, 'a type that would round');
$db->do('ROLLBACK');

# A key on two shards

$shards[0]->do('INSERT INTO t VALUES (25, 3, 50, 0.5)');
like(failure($db, $_), qr/^23505 .*"t0" and "t2" both have key 25/, "a repeated key fails $_")
  for "SELECT dc_component('t', 25)",
  "SELECT max(dc_component('t', id)) FROM generate_series(0, 29) AS id",
  "SELECT dc_verify('t')";
$shards[0]->do('DELETE FROM t WHERE id = 25');

# Roles

$_->do('CREATE ROLE guest LOGIN; GRANT SELECT ON t TO guest') for $db, @shards;
$db->do(
	"CREATE USER MAPPING FOR guest SERVER s$_ OPTIONS (user 'guest', password_required 'false')")
  for 0, 1;
$db->do("BEGIN; SELECT dc_component('t', id) FROM t; SET ROLE guest");
like(
	failure($db, "SELECT dc_component('t', 1)"),
	qr/"t2".*user mapping not found/,
	'a role needs its own mapping');
$db->do('ROLLBACK');
$db->do(
	"CREATE USER MAPPING FOR guest SERVER s2 OPTIONS (user 'guest', password_required 'false')");
$db->do(<<~'SQL');
	CREATE FUNCTION as_owner() RETURNS bigint STABLE SECURITY DEFINER LANGUAGE sql
	AS $$ SELECT max(dc_component('t', id)) FROM generate_series(0, 29) AS id $$;
	SET ROLE guest;
	SQL
like(
	failure($db, "SELECT as_owner(), dc_component('t', 1)"),
	qr/^42501 .*"t2".*permission denied/,
	'what the owner has just fetched does not answer a role that a shard refuses');
$shards[2]->do(q{GRANT SELECT ON "it's" TO guest});
is(value($db, $count), 1, 'a grant there lets it ask');
$shards[0]->do('ALTER TABLE t ENABLE ROW LEVEL SECURITY');
like(failure($db, $count), qr/"t0".*row-level security/, 'row security there does not');
$db->do('RESET ROLE');

$shards[1]->do('GRANT CREATE ON SCHEMA public TO guest; ALTER TABLE t OWNER TO guest');
is(failure($shards[1], "SET ROLE guest; SELECT dc_share('t'); RESET ROLE"),
	'', 'a new owner can share the table again');

# What is refused

like(failure($db, "SELECT $_"), qr/^0A000 .*has shards/, "$_ is refused")
  for "dc_path('t', 0, 1)", "dc_critical('t')", "dc_sample('t', point(0, 0), 1)",
  "dc_is_core('t', 1)",
  "dc_simulate('t', '{1}'::bigint[])", "dc_track('t')", "dc_share('t')",
  "dc_drop_index('t'), dc_create_index('t', key => 'id', $arguments, min_points => 2)";
like(
	failure($db, "CREATE VIEW v AS TABLE t; SELECT dc_create_index('v', key => 'id', $arguments)"),
	qr/has a foreign partition|with a foreign partition/,
	'so is an index on a view');

# Shards come and go

$db->do('ALTER TABLE t DETACH PARTITION t1');
is(value($db, $count), 2, 'a shard is detached');
$db->do('CREATE TABLE here PARTITION OF t DEFAULT; INSERT INTO t VALUES (99, 14.5, 0, 5)');
is(value($db, "SELECT dc_component_count('t'), dc_component_size('t', 99)"),
	'1|21', 'a local row bridges the gap');
$db->do('ALTER TABLE t DETACH PARTITION t0; ALTER TABLE t DETACH PARTITION t2');
is(value($db, "SELECT count(*) FROM dc_path('t', 99, 99)"),
	1, 'with no shards left, it is an ordinary index');
$db->do(
	"SELECT dc_track('t', every => NULL); ALTER TABLE t ATTACH PARTITION t2 FOR VALUES FROM (20) TO (30)"
);
is(value($db, "SELECT dc_component_size('t', 99), dc_reindex('t')"), '11|11',
	'a shard is attached');
like(failure($db, "SELECT dc_refresh('t')"), qr/^0A000/, 'which stops the tracker');
$db->do("SELECT dc_untrack('t')");

# Dumps of both sides

for my $server (@servers[ 0, 3 ])
{
	my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';

	with_caches(
		$server->{node},
		sub {
			$server->{node}->command_ok([ qw(pg_dump --format=custom postgres --file), $dump ],
				'a dump is made');
			$server->{db}->do('CREATE DATABASE copy');
			$server->{node}
			  ->command_ok([ qw(pg_restore --exit-on-error --dbname=copy), $dump ], 'and restored');
		});
}
my $copy = session($servers[0]{node}, 'copy');
$copy->do("ALTER SERVER s2 OPTIONS (dbname 'copy')");
is(value($copy, "SELECT dc_component_size('t', 99)"), 11, 'the copies answer together');

# The coordinator's column need not name the SRID

$shards[2]->do(q{DROP TABLE "it's" CASCADE});
$_->do(cached('CREATE EXTENSION postgis')) for $db, @shards;
cut_table(
	\@servers, %chain,
	columns => 'id int, x float8, at geometry',
	arguments => "location => 'at', fixed_radius => 0.5",
	rows => 'INSERT INTO t SELECT i, i, ST_Point(i, 0, 32631) FROM generate_series(5, 14) AS i');
is(value($db, "SELECT srid, dc_component_count(tbl) FROM dc_indexes"),
	'32631|1', 'it comes from the shards, of which one is empty');
$shards[2]->do('INSERT INTO t VALUES (20, 20, ST_Point(20, 0, 32632))');
like(failure($db, $count), qr/"t2".*SRID 32632.*SRID 32631/, 'and another is refused');

done_testing();
