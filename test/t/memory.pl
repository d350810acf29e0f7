# Memory and log stay bounded, and what is dropped gives its memory back.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('main', lazy => 1, conf => ['autovacuum = off']);
my $db = install($node);

sub shared_memory { return value($db, 'SELECT dc_shared_memory()'); }

sub count { return value($db, "SELECT dc_component_count('$_[0]')"); }

# Dropping

my $empty = shared_memory();
for my $drop ('DROP TABLE ' . rows_of('doomed') . ' CASCADE', "SELECT dc_drop_index('doomed')")
{
	create_chains($db, 'doomed', 20);
	count('doomed');
	cmp_ok(shared_memory(), '>', $empty + 20_000 * 16, 'a loaded index takes memory');
	$db->do($drop);
	is(shared_memory(), $empty, "$drop gives it back");
	drop_table($db, 'doomed');
}

$db->do('BEGIN');
create_chains($db, 'doomed', 20);
count('doomed');
$db->do('ROLLBACK');
is(shared_memory(), $empty, 'so does rolling back its creation');

for my $what ('EXTENSION diskconn CASCADE', 'DATABASE other')
{
	$db->do('CREATE DATABASE other');
	my $other = install($node, 'other');
	create_chains($other, 'doomed', 20);
	value($other, "SELECT dc_component_count('doomed')");
	cmp_ok(shared_memory(), '>', $empty, "another database's index is counted");
	$other->do("DROP $what") if $what =~ /^EXTENSION/;
	$other->disconnect;
	$db->do("DROP $what") if $what =~ /^DATABASE/;
	is(shared_memory(), $empty, "DROP $what gives it back");
	$db->do('DROP DATABASE IF EXISTS other');
}

# diskconn.max_memory

create_chains($db, $_, 30) for qw(a b c);
count('a');
my $one = int(status($db, 'a', 'memory_bytes') / 1024);

$node->append_conf('postgresql.conf', 'diskconn.max_memory = ' . int(2.7 * $one));
$node->restart;
$db = session($node);

my $loaded = "SELECT string_agg(tbl::text, '' ORDER BY tbl::text) FROM dc_indexes WHERE loaded";
is(join(' ', map { count($_) } qw(a b a c)), '30 30 30 30', 'three indexes in room for two');
like(value($db, $loaded), qr/^a?c$/, 'the least recently used has left');
cmp_ok(shared_memory(), '<=', 2.7 * $one * 1024, 'the cap holds');
$db->do('DELETE FROM b WHERE id = 500');
is(count('b'), 31, 'it comes back on demand, with the changes that it missed');

$node->append_conf('postgresql.conf', 'diskconn.max_memory = ' . int($one / 4));
$node->restart;
$db = session($node);
like(
	failure($db, "SELECT dc_component_count('a')"),
	qr/^53400 .*diskconn\.max_memory/s,
	'an index larger than the cap: the error names the setting');
is(failure($db, 'DELETE FROM a WHERE id = 500'), '', 'writes go on');
$db->do('SET diskconn.max_memory = -1');
is(count('a'), 31, 'raising the cap is enough');

$node->append_conf('postgresql.conf', 'diskconn.max_memory = -1');
$node->restart;
$db = session($node);
drop_table($db, $_) for qw(a b c);

# The log, with nobody reading

create_sites($db, 'sites', 2000);
count('sites');

# Each call makes some ten times the changes that the log keeps.
sub write_much
{
	for (1 .. 10)
	{
		move_sites($db, 'sites', 1, 100) for 1 .. 80;
		$db->do('VACUUM dc_log, ' . rows_of('sites'));
	}
	return value($db, "SELECT pg_total_relation_size('dc_log')");
}
my @sizes = map { with_caches($node, \&write_much) } 1 .. 3;
cmp_ok($sizes[2], '<', 1.75 * $sizes[0], 'the log stops growing with no reader');
cmp_ok(status($db, 'sites', 'log_entries'), '<', 800, 'and holds few of 2400 commits');
answers_ok($db, 'sites', 'a reader that the log has left behind is right');

# Churn: a window of rows slides over ground that is always new.

sub slide
{
	my ($from, $to) = @_;

	repeat(
		$node,
		$to - $from + 1,
		sub {
			my $step = $from + $_[0] - 1;

			$db->do(cached(<<~"SQL"));
				DELETE FROM sliding WHERE id <= $step * 1000;
				INSERT INTO sliding
				SELECT i + 1, i % 1000 * 1.5, i / 1000 * 10, 1
				FROM generate_series(($step + 29) * 1000, ($step + 30) * 1000 - 1) AS i;
				SQL
			count('sliding');
		});
	return status($db, 'sliding', 'memory_bytes');
}
create_chains($db, 'sliding', 30);
count('sliding');
my $builds = status($db, 'sliding', 'builds');
my $warm = slide(1, 60);
my $churned = slide(61, 240);
is(count('sliding'), 30, 'the window is right after eight turnovers');
cmp_ok($churned, '<=', 1.25 * $warm, 'memory stays flat under churn');

for my $step (241 .. 269)
{
	$db->do(cached("DELETE FROM sliding WHERE id <= $step * 1000"));
	count('sliding');
}
is(count('sliding'), 1, 'one chain is left');
cmp_ok(status($db, 'sliding', 'memory_bytes'), '<', $churned / 3, 'and memory has shrunk');
is(status($db, 'sliding', 'builds'), $builds, 'all without a build from the table');

# Cancelled questions, in one transaction

sub backend_memory
{
	return value($db,
		"SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE name ~ '^diskconn'");
}
create_chains($db, 'long', 300);
$db->do('BEGIN');

# Each with its number of rows.  All but the ends of a chain are critical.
my %long = (
	"dc_critical('long')" => 300 * 998,
	"dc_simulate('long', ARRAY[1, 2])" => 2,
	"dc_revealed('long', 'long', ARRAY[1, 2])" => 1);
for my $call (sort keys %long)
{
	my $question = "SELECT count(*) FROM $call";

	value($db, $question);
	my $before = backend_memory();
	for (1 .. 10)
	{
		my $timeout = discarding() ? 100 * $_ : 10;

		$db->do("SAVEPOINT asking; SET LOCAL statement_timeout = $timeout");
		my $error = failure($db, "SELECT pg_sleep(600) FROM ($question) AS s");
		die "not cancelled: $error\n" if $error !~ /^57014/;
		$db->do('ROLLBACK TO asking');
	}
	is(value($db, $question), $long{$call}, "$call answers after being cancelled");
	cmp_ok(backend_memory(), '<', 1.1 * $before, 'and has left no memory behind');
}
$db->do('COMMIT');

done_testing();
