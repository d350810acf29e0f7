# A coordinator and three shards, and a table that is cut across them.

package DiskconnShards;

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Exporter     qw(import);

our @EXPORT_OK = qw(start_shards cut_table);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

# The coordinator and the shards, each as its "node" and a session, "db".  The coordinator
# has them as the servers s0 to s2.
sub start_shards
{
	my @servers =
	  map { { node => start_node($_, conf => ['jit = off']) } } qw(coordinator s0 s1 s2);

	$_->{db} = install($_->{node}) for @servers;
	my $db = $servers[0]{db};

	$db->do(cached('CREATE EXTENSION postgres_fdw'));
	for my $node (map { $_->{node} } @servers[ 1 .. 3 ])
	{
		my ($name, $host, $port) = ($node->name, $db->quote($node->host), $node->port);

		$db->do(
			"CREATE SERVER $name FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host $host, port '$port')"
		);
		$db->do("CREATE USER MAPPING FOR CURRENT_USER SERVER $name");
	}
	return @servers;
}

# Makes a table t with these "columns", partitioned "by" something, and its index with
# these "arguments".  Partitions t0 to t2 are on the shards, with the first three "bounds",
# and any others are local.  The statement "rows" runs before the index is made.  Returns what dc_create_index does.
sub cut_table
{
	my ($servers, %table) = @_;
	my ($db, @shards) = map { $_->{db} } @$servers;
	my @bounds = @{ $table{bounds} };
	my $index = "SELECT dc_create_index('t', key => 'id', $table{arguments})";

	$_->do('DROP TABLE IF EXISTS t CASCADE') for $db, @shards;
	$db->do('DROP FOREIGN TABLE IF EXISTS t0, t1, t2');
	$db->do("CREATE TABLE t ($table{columns}) PARTITION BY $table{by}");
	for my $n (0 .. $#bounds)
	{
		my $partition = "TABLE t$n PARTITION OF t $bounds[$n]";

		$db->do(
			$shards[$n]
			? "CREATE FOREIGN $partition SERVER s$n OPTIONS (table_name 't')"
			: "CREATE $partition");
	}
	for my $shard (@shards)
	{
		$shard->do("CREATE TABLE t ($table{columns}); CREATE INDEX ON t (id)");
		$shard->do("$index; SELECT dc_share('t')");
	}
	with_caches([ map { $_->{node} } @$servers ], sub { $db->do($table{rows}) }) if $table{rows};
	return value($db, $index);
}

1;
