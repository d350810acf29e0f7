# Builds with the server's parallel maintenance workers.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my $node = start_node(
	'main',
	lazy => 1,
	init => [ allows_streaming => 1 ],
	conf => [
		'min_parallel_table_scan_size = 0',
		'max_parallel_workers_per_gather = 0',
		'max_parallel_maintenance_workers = 2' ]);
my $db = install($node);

# The leader dawdles until a worker has had a row, so the workers cannot come too late.
$db->do(cached(<<~'SQL'));
	CREATE FUNCTION workers_at_it() RETURNS boolean PARALLEL SAFE LANGUAGE sql
	RETURN EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = 77 AND pid <> pg_backend_pid());
	CREATE FUNCTION is_building() RETURNS boolean PARALLEL SAFE LANGUAGE sql
	BEGIN ATOMIC
		SELECT pg_stat_clear_snapshot();
		SELECT EXISTS (SELECT FROM pg_stat_progress_create_index WHERE pid = pg_backend_pid());
	END;
	CREATE FUNCTION await_workers(r float8) RETURNS float8 IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
	BEGIN
		IF current_setting('test.leader', true) <> pg_backend_pid()::text THEN
			PERFORM pg_advisory_xact_lock_shared(77);
			ASSERT current_setting('test.fail', true) IS DISTINCT FROM 'on', 'a worker failed';
		ELSIF current_setting('test.leader', true) IS NOT NULL AND r = 0.25 AND public.is_building() THEN
			FOR i IN 1..6000 LOOP
				EXIT WHEN public.workers_at_it();
				PERFORM pg_sleep(0.01);
			END LOOP;
		END IF;
		RETURN r;
	END $$;
	CREATE TABLE places AS
	SELECT id, random() * 150 AS x, random() * 150 AS y,
		CASE WHEN id = 1 THEN 0.25 WHEN id % 50 > 0 THEN 0.5 + random() END AS r,
		repeat('g', id % 3) AS g, date '2000-01-01' + id % 4 AS day
	FROM generate_series(1, 20000) AS id, setseed(0.5);
	SQL
cache_in($db, 'await_workers');

sub expect_workers
{
	my ($session) = @_;

	return $session->do("SELECT set_config('test.leader', pg_backend_pid()::text, false)");
}

# What a build without workers must give too.
sub outcome
{
	my ($session, $table) = @_;

	return value($session, <<~"SQL");
		SELECT dc_reindex('$table'), dc_verify('$table'),
			(SELECT md5(string_agg(component || ':' || size, ' ' ORDER BY component))
			FROM dc_components('$table', NULL::text))
		SQL
}

sub same_without_workers
{
	my ($session, $table, $name) = @_;

	expect_workers($session);
	my $with = outcome($session, $table);

	$session->do("SET test.leader = 'none'; SET max_parallel_maintenance_workers = 0");
	is($with, outcome($session, $table), $name);
	$session->do('RESET max_parallel_maintenance_workers');
	return $with;
}

my $PLAIN = "x => 'x', y => 'y', radius => 'r', key => 'id'";
my %kinds = (
	integer => [ 'id', '' ],
	uuid => [ 'md5(id::text)::uuid', '' ],
	grouped => [ "repeat('k', id % 13) || id::text", ", group_by => 'g'" ],
	dense => [ '-id', ", min_points => 3, time_column => 'day', max_gap => '1 day'" ],
	delete_only => [ 'id', ", strategy => 'decremental'" ]);

for my $kind (sort keys %kinds)
{
	my ($key, $options) = @{ $kinds{$kind} };

	$db->do(<<~"SQL");
		CREATE VIEW "$kind" AS
		SELECT $key AS id, x, y, await_workers(r) AS r, g, day FROM places WHERE id % 7 > 0;
		SELECT dc_create_index('"$kind"', $PLAIN $options);
		SQL
	like(same_without_workers($db, qq{"$kind"}, "$kind: workers change nothing"),
		qr/^16800\|1\|/, "$kind: every row is there");
	is(status($db, qq{"$kind"}, 'left_out'), 343, "$kind: those left out are counted");
	$db->do(qq{DROP VIEW "$kind"}) if $kind ne 'integer';
}

# Failures

$db->do('SET test.fail = on');
expect_workers($db);
like(
	failure($db, q{SELECT dc_reindex('"integer"')}),
	qr/a worker failed.*parallel worker/s,
	"a worker's error is the statement's");
is(value($db, 'SELECT dc_shared_memory()'), 0, 'and nothing is kept');
$db->do("RESET test.fail; SET test.leader = 'none'; SET max_parallel_workers = 0");
is(value($db, q{SELECT dc_reindex('"integer"')}),
	16800, 'with no worker to be had, the leader does all');
$db->do('RESET max_parallel_workers');

# From PostgreSQL 18 on, not even PL/pgSQL is found without it.
if (value($db, 'SHOW server_version_num') < 180000)
{
	$db->do("SET dynamic_library_path = ''");
	like(same_without_workers($db, '"integer"', 'with no dynamic_library_path'),
		qr/^16800\|1\|/, 'the workers find the library');
	$db->do('RESET dynamic_library_path');
}

# A key that is repeated far apart, where the batches' keys ascend.
$db->do('INSERT INTO places VALUES (5, 0, 0, 1)');
expect_workers($db);
$db->do(q{SELECT dc_reindex('"integer"')});
like(
	failure($db, q{SELECT dc_component_count('"integer"')}),
	qr/has key 5\./,
	'a duplicate is found');
$db->do("SET test.leader = 'none'; DELETE FROM places WHERE id = 5 AND x = 0");

# A transaction's own rows, in a private engine.
$db->do(
	cached(
		'BEGIN; UPDATE places SET x = y, y = x WHERE id > 1; DELETE FROM places WHERE id > 14000'));
like(same_without_workers($db, '"integer"', 'after changes that are not committed'),
	qr/^11760\|1\|/, 'the workers see them');
$db->do('ROLLBACK; DROP VIEW "integer"');

# A function that is not safe gets no workers.
$db->do(<<~"SQL");
	CREATE FUNCTION leader_only(r float8) RETURNS float8 IMMUTABLE LANGUAGE plpgsql AS \$\$
	BEGIN
		RETURN 1 / (r - r);
	EXCEPTION WHEN division_by_zero THEN
		RETURN r;
	END \$\$;
	CREATE VIEW unsafe AS SELECT id, x, y, leader_only(r) AS r FROM places;
	SQL
cache_in($db, 'leader_only');
is(value($db, "SELECT dc_create_index('unsafe', $PLAIN)"),
	19600, 'an unsafe function runs outside parallel mode');
$db->do('DROP VIEW unsafe');

# Nor does one inside the type of the groups.
$db->do(cached(<<~"SQL"));
	CREATE TYPE crew AS ENUM ('red', 'blue');
	CREATE FUNCTION crew_hash(crew) RETURNS int IMMUTABLE LANGUAGE sql RETURN leader_only(length(\$1::text));
	CREATE FUNCTION crew_equal(crew, crew) RETURNS boolean IMMUTABLE LANGUAGE sql RETURN \$1::text = \$2::text;
	CREATE FUNCTION crew_order(crew, crew) RETURNS int IMMUTABLE LANGUAGE sql RETURN enum_cmp(\$1, \$2);
	CREATE OPERATOR = (FUNCTION = crew_equal, LEFTARG = crew, RIGHTARG = crew, HASHES);
	CREATE OPERATOR CLASS crew_ops DEFAULT FOR TYPE crew USING btree AS OPERATOR 3 =, FUNCTION 1 crew_order(crew, crew);
	CREATE OPERATOR CLASS crew_ops DEFAULT FOR TYPE crew USING hash AS OPERATOR 1 =, FUNCTION 1 crew_hash(crew);
	CREATE TABLE crews AS SELECT id, x, y, r, ARRAY['red'::crew] AS g FROM places;
	SQL
cache_in($db, qw(crew_hash crew_equal));
is(value($db, "SELECT dc_create_index('crews', $PLAIN, group_by => 'g')"),
	19600, 'an unsafe hash function too');
$db->do('DROP TABLE crews');

# The digests of partitions, by which one that has been emptied is dropped with no build.
$db->do(cached(<<~"SQL"));
	CREATE TABLE parts (LIKE places) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF parts FOR VALUES FROM (1) TO (3001);
	CREATE TABLE high PARTITION OF parts DEFAULT;
	INSERT INTO parts SELECT * FROM places ORDER BY id;
	CREATE VIEW parted AS SELECT id, x, y, await_workers(r) AS r FROM parts;
	SQL
expect_workers($db);
$db->do("SELECT dc_create_index('parted', $PLAIN)");
$db->do($_) for "SET test.leader = 'none'", cached('DELETE FROM low'), 'DROP TABLE low';
is(value($db, "SELECT dc_verify('parted')") . ' ' . status($db, 'parted', 'builds, sites'),
	'1 1|16660', "the workers' digests add up");

# Large enough for a segment of its own, which a worker faults in.
create_chains($db, 'chains', 100);
is(value($db, "SELECT dc_reindex('chains'), dc_component_count('chains'), dc_verify('chains')"),
	'100000|100|1', 'a table');

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');

$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
is(value(session($standby), "SELECT dc_component_count('chains'), dc_verify('chains')"),
	'100|1', 'on a standby');

$db->do('DROP TABLE chains, parts CASCADE');
is(value($db, 'SELECT dc_shared_memory()'), 0, 'all the memory comes back');

done_testing();
