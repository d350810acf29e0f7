# A table that is cut across a coordinator and three shards, in every way, against the oracle.

use strict;
use warnings FATAL => 'all';

use DiskconnShards qw(:all);
use DiskconnTest   qw(:all);
use Test::More;

my @servers = start_shards();
my ($db, @shards) = map { $_->{db} } @servers;
my @nodes = map { $_->{node} } @servers;

$_->do(cached("CREATE EXTENSION postgis; CREATE TYPE crew AS ENUM ('red', 'blue', 'it''s')"))
  for $db, @shards;
$db->do("SELECT setseed(0.5); SET datestyle = 'SQL, DMY'");

# Names what is wrong.  The rows are numbered by n, in the order of their keys.
$db->do(<<~'SQL');
	CREATE FUNCTION wrong(touch text) RETURNS text STABLE LANGUAGE plpgsql AS $$
	DECLARE
		verdict text;
	BEGIN
		EXECUTE format($q$
			WITH rows AS MATERIALIZED (SELECT *, id::text AS key FROM t),
			pairs AS MATERIALIZED (SELECT a.n AS a, b.n AS b, b.key FROM rows a JOIN rows b ON %s),
			truth AS MATERIALIZED (
				SELECT id AS n, component, key AS name, count(*) OVER (PARTITION BY component) AS size
				FROM true_components(ARRAY(SELECT a FROM pairs WHERE a = b), ARRAY(SELECT a FROM pairs), ARRAY(SELECT b FROM pairs))
					JOIN (SELECT n AS component, key FROM rows) AS named USING (component)),
			facts AS MATERIALIZED (SELECT * FROM rows LEFT JOIN truth USING (n)),
			few AS MATERIALIZED (SELECT * FROM facts ORDER BY size IS NOT NULL AND r > 2 DESC, random() LIMIT 5)
			SELECT concat_ws(' ',
				(SELECT 'component' FROM facts WHERE dc_component('t', key) IS DISTINCT FROM name
					OR dc_component_size('t', key) IS DISTINCT FROM size LIMIT 1),
				(SELECT 'connected' FROM few a, few b
					WHERE dc_connected('t', a.key, b.key) IS DISTINCT FROM (a.component = b.component) LIMIT 1),
				(SELECT 'members' FROM few s WHERE ARRAY(SELECT dc_members('t', key) ORDER BY 1)
					<> ARRAY(SELECT key FROM facts WHERE component = s.component ORDER BY 1) LIMIT 1),
				(SELECT 'neighbors' FROM few s WHERE ARRAY(SELECT dc_neighbors('t', key) ORDER BY 1)
					<> ARRAY(SELECT key FROM pairs WHERE a = s.n AND b <> a ORDER BY 1) LIMIT 1),
				(SELECT 'components' WHERE ARRAY(SELECT (component, size)::text FROM dc_components('t', NULL::text) ORDER BY 1)
					<> ARRAY(SELECT DISTINCT (name, size)::text FROM truth ORDER BY 1)),
				(SELECT 'count' FROM truth HAVING count(DISTINCT component) <> dc_component_count('t')))
			$q$, touch) INTO verdict;
		RETURN verdict;
	END $$;
	SQL

my $each_question = <<~'SQL';
	SELECT dc_component('t', key), dc_component_size('t', key), dc_connected('t', key, key),
		ARRAY(SELECT dc_members('t', key) ORDER BY 1)::text,
		ARRAY(SELECT dc_neighbors('t', key) ORDER BY 1)::text,
		ARRAY(SELECT c FROM dc_components('t', NULL::text) AS c ORDER BY 1)::text
	FROM (SELECT min(id::text) AS key FROM t WHERE r > 0) AS one
	SQL

my $touching = <<~'SQL';
	SELECT ARRAY(SELECT dc_touching('t', point(30, 15), 14, NULL::text) ORDER BY 1)::text
	SQL
my $touched = <<~'SQL';
	SELECT ARRAY(SELECT DISTINCT dc_component('t', id::text) FROM t WHERE sqrt((x - 30) ^ 2 + (y - 15) ^ 2) <= r + 14 ORDER BY 1)::text
	SQL

# The oracle keeps its caches.  Where they are discarded, a query may come before it, and
# must have the same answer as with them.
sub wrong
{
	my ($touch, $query) = @_;
	my $answer = discarding() && $query && value($db, $query);

	return with_caches(
		\@nodes,
		sub {
			return 'without caches' if $answer && $answer ne value($db, $query);
			return value($db, 'SELECT wrong(?)', $touch);
		});
}

my $near = 'sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)) <= a.r + b.r';
my @strips = (
	'FOR VALUES FROM (0) TO (20)',
	'FOR VALUES FROM (20) TO (40)',
	'FOR VALUES FROM (40) TO (50)',
	'DEFAULT');
my %plain = (
	key => 'integer',
	id => 'n',
	by => 'RANGE (x)',
	bounds => \@strips,
	arguments => "x => 'x', y => 'y'",
	touch => $near);
my $ROWS = discarding() ? 80 : 600;
my @cases = (
	{ name => 'strips, one of them local' },
	{
		name => 'by hash',
		by => 'HASH (id)',
		bounds => [ map { "FOR VALUES WITH (MODULUS 3, REMAINDER $_)" } 0 .. 2 ] },
	{
		name => 'by time, with a limit on it',
		by => 'RANGE (day)',
		key => 'uuid',
		id => "lpad(n::text, 32, '0')::uuid",
		bounds =>
		  [ (map { "FOR VALUES FROM ('2000-01-0$_') TO ('2000-01-0@{[ $_ + 2 ]}')" } 1, 3, 5) ],
		arguments => "x => 'x', y => 'y', time_column => 'day', max_gap => '1 day'",
		touch => "$near AND abs(a.day - b.day) <= 1" },
	{
		name => 'groups across strips',
		key => 'text',
		id => "'é''' || lpad(n::text, 4, '0')",
		arguments => "x => 'x', y => 'y', group_by => 'crew'",
		touch => "$near AND a.crew = b.crew" },
	{
		name => 'by group',
		by => 'LIST (day)',
		key => 'numeric',
		id => 'trim_scale(n / 10.0)',
		bounds => [ (map { "FOR VALUES IN ('2000-01-0$_')" } 1 .. 3), 'DEFAULT' ],
		arguments => "x => 'x', y => 'y', group_by => 'day'",
		touch => "$near AND a.day = b.day" },
	{
		name => 'on the globe, across the date line',
		arguments => "location => 'place'",
		touch =>
		  'abs(a.x - b.x) < 40 AND abs(a.y - b.y) < 40 AND ST_DWithin(a.place, b.place, a.r + b.r)'
	});

for my $case (map { +{ %plain, %$_ } } @cases)
{
	my $radius =
	  'CASE WHEN random() < 0.003 THEN 18 WHEN random() > 0.03 THEN floor(random() * 7) / 4 END';
	my $add = sub {
		my ($share) = @_;
		return <<~"SQL";
			INSERT INTO t SELECT $case->{id}, n, x, y, $radius, date '2000-01-01' + floor(random() * 6)::int,
				(enum_range(NULL::crew))[1 + floor(random() * 3)], ST_Point(179.9997 + x / 111000, y / 111000, 4326)
			FROM (SELECT n, floor(random() * 240) / 4 AS x, floor(random() * 120) / 4 AS y FROM generate_series(1, $ROWS) AS n
				WHERE random() < $share AND n NOT IN (SELECT n FROM t)) AS fresh
			SQL
	};

	my $rows = cut_table(
		\@servers, %$case,
		arguments => "$case->{arguments}, radius => 'r'",
		rows => $add->(0.8),
		columns =>
		  "id $case->{key}, n int, x float8, y float8, r float8, day date, crew crew, place geography"
	);
	is($rows, value($db, 'SELECT count(r) FROM t'), "$case->{name}: all rows are counted");
	is(wrong($case->{touch}, $each_question), '', 'as built');
	for my $round (1 .. 3)
	{
		my $query =
		  $round == 1 && $case->{name} eq $cases[0]{name} && "SELECT dc_component_count('t')";
		my $on_shard =
		  "DELETE FROM t WHERE random() < 0.1; UPDATE t SET r = $radius WHERE random() < 0.1";
		my $own = "BEGIN; DELETE FROM t WHERE n % 17 = $round; SAVEPOINT s; " . $add->(0.4);

		$shards[ $round - 1 ]->do(cached($on_shard));
		is(wrong($case->{touch}, $query), '', 'after a write on a shard');
		with_caches(\@nodes, sub { $db->do($own) });
		is(wrong($case->{touch}, $query), '', "with the transaction's own writes");
		$db->do('ROLLBACK TO s');
		is(wrong($case->{touch}, $query), '', 'with some of them undone');
		$db->do($round == 2 ? 'ROLLBACK' : 'COMMIT');
	}
	is(value($db, "SELECT dc_verify('t')"), 1, 'dc_verify agrees');
	next if $case->{arguments} =~ /place/;
	is(
		value($db, $touching),
		with_caches(\@nodes, sub { value($db, $touched) }),
		'dc_touching finds the components of all shards');
}

done_testing();
