# A driver's prepared question that waits for a reload or a rewrite sees the new rows.

use strict;
use warnings FATAL => 'all';

use DBD::Pg      qw(:async);
use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('main', conf => ['plan_cache_mode = force_generic_plan']);
my $db = install($node);

create_chains($db, 'chains', 3);
$db->do(cached(<<~'SQL'));
	CREATE TABLE parted (LIKE chains) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF parted FOR VALUES FROM (1) TO (1001);
	CREATE TABLE high PARTITION OF parted DEFAULT;
	INSERT INTO parted TABLE chains;
	SQL
create_index($db, 'parted', "key => 'id', x => 'x', y => 'y', radius => 'r'");
my $chains = rows_of('chains');

# The question's answers before a change, and after waiting for it to commit.
sub answers
{
	my ($question, $change) = @_;
	my $asker = session($node);

	$asker->do('SET diskconn.default_table = chains');
	my $statement = $asker->prepare($question, { pg_async => PG_ASYNC });
	my $answer = sub { $statement->pg_result; $statement->fetchall_arrayref->[0][0] // 'NULL' };

	# The driver prepares a statement only once it has been used.
	my $before;
	for (1 .. 3)
	{
		$statement->execute(700);
		$before = $answer->();
	}
	value($asker, 'SELECT sum(generic_plans) FROM pg_prepared_statements')
	  or die "there is no plan to reuse\n";

	$db->do("BEGIN; $change");
	$statement->execute(700);
	wait_until('the question waits',
		sub { cached_value($db, 'SELECT count(*) FROM pg_locks WHERE NOT granted') });
	$db->do('COMMIT');
	return "$before, then " . $answer->();
}

# Loads the first chain's upper part in place of a table's rows.
sub reload
{
	my ($table, $first) = @_;
	my $rows = "SELECT id, id * 1.5, 0, 1 FROM generate_series($first, 1000) AS id";

	return "TRUNCATE $table; " . cached("INSERT INTO $table $rows");
}

is(
	answers("SELECT dc_component_size('chains', ?::int)", "ALTER TABLE $chains ADD serial serial"),
	'1000, then 1000',
	'a rewrite');
is(answers("SELECT dc_component('chains', ?::int)", reload($chains, 100)),
	'1, then 100', 'a reload');
is(answers('SELECT dc_component(?::int)', reload($chains, 200)), '100, then 200', 'the short form');
is(
	answers("SELECT (SELECT count(*) FROM dc_members('chains', ?::int))", reload($chains, 301)),
	'801, then 700',
	'a set-returning function in a subquery');
is(answers("SELECT dc_component('parted', ?::int)", reload('low', 400)),
	'1, then 400', 'a reload of one partition');

done_testing();
