# Idle connections that once used an index do not exhaust the server's segment slots.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my @tables = qw(a b c);
my $node = start_node(
	'main',
	conf => [
		'max_connections = 20',
		'max_worker_processes = 0',
		'autovacuum_max_workers = 1',
		'max_wal_senders = 0',
		'autovacuum = off' ]);
my $db = install($node);

create_chains($db, $_, 550) for @tables;

my $question = 'SELECT ' . join ', ', map { "dc_component_count('$_')" } @tables;

# With the second setting, segments cannot be mapped twice.
for my $setting ('min_dynamic_shared_memory = 0', 'min_dynamic_shared_memory = 1MB')
{
	my (@idle, @answers);

	$node->append_conf('postgresql.conf', $setting);
	$node->restart;
	$db = session($node);
	repeat(
		$node, 16,
		sub {
			push @idle, session($node);
			push @answers, eval { value($idle[-1], $question) } // $@;
			push @answers, grep { length } map { failure($db, "SELECT dc_reindex('$_')") } @tables;
		});
	is_deeply(\@answers, [ ('550|550|550') x 16 ], "$setting: every newcomer is answered");
	is(value($idle[0], $question), '550|550|550', 'and so is the one that has slept longest');
}

done_testing();
