# What the tests on real servers share: servers, sessions, tables and checks.

package DiskconnTest;

use strict;
use warnings FATAL => 'all';

use DBI;
use Exporter       qw(import);
use File::Basename qw(dirname);
use List::Util     qw(min);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(sleep time);

our @EXPORT_OK = qw(
  start_node install session value failure wait_until
  discarding discard_settings cached cached_value cache_in with_caches catch_up repeat
  rows_of create_index drop_table create_sites move_sites create_chains status cached_status
  answers_ok);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

# A running server.  "init" holds arguments of Cluster::init, "conf" holds settings.
# "lazy" leaves all work to the questions, for a test that has to know who does it.
sub start_node
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	$node->init(@{ $options{init} // [] });
	$node->append_conf(
		'postgresql.conf',
		join "\n",
		'log_statement = none',
		'shared_buffers = 64MB',
		'max_connections = 30',
		discard_settings(),
		$options{lazy} ? 'diskconn.worker = off' : (),
		@{ $options{conf} // [] });
	$node->start;
	return $node;
}

sub session
{
	my ($node, $database) = @_;

	return DBI->connect('dbi:Pg:' . $node->connstr($database // 'postgres'),
		undef, undef,
		{ RaiseError => 1, PrintError => 0, PrintWarn => 0, AutoInactiveDestroy => 1 });
}

# Installs diskconn and the oracle, and returns the session that did it.
sub install
{
	my ($node, $database) = @_;
	my $db = session($node, $database);

	$db->do(cached('CREATE EXTENSION diskconn'));
	$db->do(cached(slurp_file(dirname(__FILE__) . '/oracle.sql')));
	return $db;
}

# A query's first row, its columns joined by "|".
sub value
{
	my ($db, $query, @parameters) = @_;

	return join '|', map { $_ // '' } $db->selectrow_array($query, undef, @parameters);
}

# The SQLSTATE and text of a statement's error, or the empty string.
sub failure
{
	my ($db, $statement) = @_;

	local $db->{RaiseError} = 0;
	return $db->do($statement) ? '' : $db->state . ' ' . $db->errstr;
}

sub wait_until
{
	my ($what, $condition) = @_;
	my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;

	until ($condition->())
	{
		die "timed out waiting until $what\n" if time > $deadline;
		sleep(discarding() ? 0.02 : 0.002);
	}
	return;
}

# Whether the servers drop their caches at every chance.  A statement then takes a good part
# of a second, and so do ten rows that it writes.  The subroutines below let oracles, set-up
# and bulk work keep their caches.  On other servers they add nothing to what they are given.
sub discarding
{
	return $ENV{DISCARD_CACHES} ? 1 : 0;
}

# For postgresql.conf.  Autovacuum would take minutes over the catalogs of a new database.
sub discard_settings
{
	return discarding() ? ('debug_discard_caches = 1', 'autovacuum = off') : ();
}

# These statements, made to keep their caches.  Their commit does not.
sub cached
{
	my ($sql) = @_;

	return discarding() ? "SET debug_discard_caches = 0; $sql; RESET debug_discard_caches" : $sql;
}

# Like value(), for a query that keeps its caches.
sub cached_value
{
	my ($db, @query) = @_;

	$db->do('SET debug_discard_caches = 0') if discarding();
	my $value = value($db, @query);
	$db->do('RESET debug_discard_caches') if discarding();
	return $value;
}

# Has some SQL functions keep their caches, whoever calls them.
sub cache_in
{
	my ($db, @functions) = @_;

	return unless discarding();
	$db->do(cached('GRANT SET ON PARAMETER debug_discard_caches TO PUBLIC'));
	$db->do(cached("ALTER ROUTINE $_ SET debug_discard_caches = 0")) for @functions;
	return;
}

sub keep_caches
{
	my ($node, $keep) = @_;

	$node->{has_caches} = $keep;
	$node->append_conf('postgresql.conf', 'debug_discard_caches = ' . ($keep ? 0 : 1));
	$node->reload;
	return;
}

# Runs a subroutine while all processes of a server, or of an array of them, keep their caches.
sub with_caches
{
	my ($nodes, $work) = @_;
	my @nodes = grep { discarding() && !$_->{has_caches} } ref $nodes eq 'ARRAY' ? @$nodes : $nodes;

	keep_caches($_, 1) for @nodes;
	my $result = $work->();
	keep_caches($_, 0) for @nodes;
	return $result;
}

# Waits for a standby or a subscription.  Only the sender keeps its caches.
sub catch_up
{
	my ($sender, @arguments) = @_;

	return with_caches($sender, sub { $sender->wait_for_catchup(@arguments) });
}

# Calls a subroutine with each of 1 to $rounds, and after the third with_caches().
sub repeat
{
	my ($nodes, $rounds, $round) = @_;

	$round->($_) for 1 .. min(3, $rounds);
	with_caches($nodes, sub { $round->($_) for 4 .. $rounds });
	return;
}

# With THROUGH_VIEWS set, create_index() makes a view, and this is the table under it.
sub rows_of
{
	my ($table) = @_;

	return $ENV{THROUGH_VIEWS} ? $table =~ s/("?)$/_rows$1/r : $table;
}

# Indexes a table, or with THROUGH_VIEWS set a view that takes its name.  The view's
# filter passes every row, but has to be evaluated.
sub create_index
{
	my ($db, $table, $arguments) = @_;

	if ($ENV{THROUGH_VIEWS})
	{
		my $rows = rows_of($table);
		my ($column, $owner) = $db->selectrow_array(<<~"SQL");
			SELECT quote_ident(attname), relowner::regrole FROM pg_class JOIN pg_attribute ON attrelid = oid
			WHERE oid = '$table'::regclass AND attnum = 1
			SQL
		$db->do(<<~"SQL");
			ALTER TABLE $table RENAME TO $rows;
			CREATE VIEW $table AS SELECT * FROM $rows WHERE num_nulls($column) >= 0;
			ALTER VIEW $table OWNER TO $owner;
			SQL
	}
	$db->do("SELECT dc_create_index('$table', $arguments)");
	return;
}

# Drops what create_index() was given, and its view.
sub drop_table
{
	my ($db, $table) = @_;

	$db->do('DROP TABLE IF EXISTS ' . rows_of($table) . ' CASCADE');
	return;
}

# An indexed table of random disks near the percolation threshold, where most changes
# alter some answer.
sub create_sites
{
	my ($db, $table, $rows, $strategy) = @_;

	$db->do(cached(<<~"SQL"));
		SELECT setseed(0.5);
		CREATE TABLE $table (id int PRIMARY KEY, x float8, y float8, r float8);
		INSERT INTO $table
		SELECT id, random() * sqrt($rows * 3), random() * sqrt($rows * 3), 0.5 + random()
		FROM generate_series(1, $rows) AS id;
		SQL
	$strategy //= 'dynamic';
	create_index($db, $table, "x => 'x', y => 'y', radius => 'r', strategy => '$strategy'");
	return;
}

# Mirrors the sites with keys in a range about the diagonal, and resizes them.
sub move_sites
{
	my ($db, $table, $from, $to) = @_;
	my $move = "UPDATE $table SET x = y, y = x, r = 0.5 + random() WHERE id BETWEEN";

	# Two rows without caches are as good as all.
	my $split = "$move $from AND $from + 1; " . cached("$move $from + 2 AND $to");

	$db->do(discarding() && $to > $from + 1 ? $split : "$move $from AND $to");
	return;
}

# An indexed table too large for the oracle, whose answers are plain: rows 1 to 1000
# form a chain, rows 1001 to 2000 the next, and so on.
sub create_chains
{
	my ($db, $table, $chains) = @_;

	$db->do(cached(<<~"SQL"));
		CREATE TABLE $table (id int PRIMARY KEY, x float8, y float8, r float8);
		INSERT INTO $table
		SELECT i + 1, i % 1000 * 1.5, i / 1000 * 10, 1
		FROM generate_series(0, $chains * 1000 - 1) AS i;
		SQL
	create_index($db, $table, "x => 'x', y => 'y', radius => 'r'");
	return;
}

sub status
{
	my ($db, $table, $column) = @_;

	return value($db, "SELECT $column FROM dc_indexes WHERE tbl = '$table'::regclass");
}

# The same, for polling.
sub cached_status
{
	my ($db, $table, $column) = @_;

	return cached_value($db, "SELECT $column FROM dc_indexes WHERE tbl = '$table'::regclass");
}

# Checks every row's answers against the oracle.  That keeps its caches, so where they are
# discarded another question first brings the index up to date.
sub answers_ok
{
	my ($db, $table, $name) = @_;
	my $wrong = eval {
		value($db, "SELECT dc_component_count('$table')") if discarding();
		cached_value($db, "SELECT wrong_answers('$table')");
	};

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is($wrong // $@, 0, $name);
}

1;
