# Unit disks in four strips, each on a server of its own.

package Bench::Shards;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(side);

sub cases { return (shards => \&shards); }

my $COLUMNS = 'id int, x float8, y float8';
my $INDEX = "SELECT dc_create_index('strips', key => 'id', x => 'x', y => 'y', fixed_radius => 1)";

sub cut
{
	my ($shards, $rows) = @_;
	my ($side, $each) = (side($rows), int($rows / @$shards));
	my $width = $side / @$shards;

	sql("DROP TABLE IF EXISTS strips; CREATE TABLE strips ($COLUMNS) PARTITION BY RANGE (x)");
	for my $n (0 .. $#$shards)
	{
		$shards->[$n]{db}->do(<<~"SQL");
			DROP TABLE IF EXISTS strips CASCADE;
			CREATE UNLOGGED TABLE strips ($COLUMNS);
			INSERT INTO strips SELECT $n * $each + i, ($n + random()) * $width, random() * $side FROM generate_series(1, $each) AS i;
			ALTER TABLE strips ADD PRIMARY KEY (id);
			$INDEX;
			SELECT dc_share('strips');
			SQL
		$shards->[$n]{db}->do('VACUUM ANALYZE strips');
		sql(
			"CREATE FOREIGN TABLE strip$n PARTITION OF strips FOR VALUES FROM ($n * $width) TO (($n + 1) * $width) "
			  . "SERVER shard$n OPTIONS (table_name 'strips')");
	}
	return sql($INDEX);
}

# The rows that a new connection fetches for its first question, and the memory that it keeps.
sub borders
{
	my $session = session();

	$session->do("SELECT dc_component_count('strips')");
	return $session->selectrow_array(<<~'SQL');
		SELECT sum(split_part(ident, ' ', 1)::int) FILTER (WHERE name = 'diskconn border'), sum(total_bytes)
		FROM pg_backend_memory_contexts WHERE name IN ('diskconn ground', 'diskconn border', 'diskconn merge')
		SQL
}

sub mean_time
{
	my ($query, $count, $before) = @_;
	my $statement = db()->prepare($query);
	my $seconds = 0;

	for (1 .. $count)
	{
		$before->() if $before;
		$seconds += timed(sub { $statement->execute(1 + int rand 4 * option('rows')) });
	}
	return $seconds / $count;
}

sub questions
{
	my ($shard) = @_;
	my $ask = "SELECT dc_connected('strips', ?::bigint, 1)";
	my $side = side(4 * option('rows'));
	my $move = sub {
		$shard->{db}->do(
			"UPDATE strips SET x = (1 + random()) * $side / 4, y = random() * $side WHERE id = ?",
			undef, option('rows') + 1 + int rand option('rows'));
	};
	my $clusters;
	my $pull = timed(
		sub {
			$clusters = value(
				'SELECT max(c) + 1 FROM (SELECT dc_cluster(point(x, y), 1) OVER () AS c FROM strips) AS s'
			);
		});

	die "the shards disagree with dc_cluster\n"
	  if $clusters != value("SELECT dc_component_count('strips')");
	my ($moved, $still, $select) = in_turns(
		sub { mean_time($ask, 50, $move) },
		sub { mean_time($ask, 500) },
		sub { mean_time('SELECT x FROM strips WHERE id = ?', 500) });

	figure(
		'shards',
		what => 'A question after a move on one shard',
		measured => duration($moved),
		beside => 'dc_cluster over all rows ' . duration($pull),
		result => $pull / $moved,
		unit => '× faster',
		at_least => [100]);
	return figure(
		'shards',
		what => 'A question with nothing changed',
		measured => duration($still),
		beside => 'a SELECT by key ' . duration($select),
		result => $still / $select,
		unit => '× the time',
		at_most => [2]);
}

sub shards
{
	my @shards = map { start_server('.', 'shared_buffers = 256MB') } 0 .. 3;

	sql('CREATE EXTENSION postgres_fdw');
	for my $n (0 .. $#shards)
	{
		$shards[$n]{db}->do('CREATE EXTENSION diskconn');
		sql(
			"CREATE SERVER shard$n FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$shards[$n]{host}', fetch_size '10000')"
		);
		sql("CREATE USER MAPPING FOR CURRENT_USER SERVER shard$n");
	}
	cut(\@shards, option('rows'));
	my @small = borders();
	cut(\@shards, 4 * option('rows'));
	my @large = borders();

	questions($shards[1]);
	for ([ 'Border rows fetched', \&number, 0 ],
		[ "A coordinator connection's memory", \&bytes, 1 ])
	{
		my ($what, $show, $i) = @$_;

		figure(
			'shards',
			what => $what,
			measured => $show->($large[$i]),
			beside => 'at a quarter of the rows ' . $show->($small[$i]),
			result => $large[$i] / $small[$i],
			unit => '× as much',
			at_most => [2.5]);
	}
	sql('DROP TABLE strips; DROP EXTENSION postgres_fdw CASCADE');
	stop_server($_) for @shards;
	return;
}

1;
