# Generated tables (id, at, r), and what building and moving their rows costs.

package Bench::Tables;

use strict;
use warnings FATAL => 'all';

use Bench::Measure qw(:all);
use Exporter       qw(import);
use List::Util     qw(max);

our @EXPORT_OK = qw(
  side uniform create_table create_index build_time move_time bytes_a_row builds disks);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

my $BATCH = 1000;

# The side of a square in which this many unit disks just percolate.
sub side { my ($rows) = @_; return 1669 * sqrt($rows / 1e6); }

sub uniform { my ($side) = @_; return "ST_Point(random() * $side, random() * $side)"; }

# A workload is a hash of SQL expressions, which may use the row's number n: "key",
# "at", "radius", "group", "time", and "moved" for where a move takes a row.  Its "options"
# go to dc_create_index.  Returns it with the defaults filled in, which make unit disks
# at the percolation threshold.
sub create_table
{
	my ($name, %given) = @_;
	my %table = (name => $name, rows => option('rows'), key => 'n', radius => 1, %given);
	my $group = $table{group} ? ", $table{group} AS tenant" : '';
	my $time = $table{time} ? ", $table{time} AS seen" : '';

	$table{at}    //= uniform(side($table{rows}));
	$table{moved} //= $table{at};
	sql(<<~"SQL");
		SELECT setseed(0.5);
		CREATE @{[ $table{persistence} // '' ]} TABLE $name AS
		SELECT $table{key} AS id, $table{at} AS at, ($table{radius})::float8 AS r $group $time
		FROM generate_series(1, $table{rows}) AS n;
		ALTER TABLE $name ADD PRIMARY KEY (id);
		SQL
	sql("VACUUM ANALYZE $name");
	return \%table;
}

sub create_index
{
	my ($table) = @_;
	my $group = $table->{group} ? ", group_by => 'tenant'" : '';
	my $options = $table->{options} ? ", $table->{options}" : '';

	sql("SELECT dc_create_index('$table->{name}', 'at', 'r'$group$options)");
	return value("SELECT dc_component_count('$table->{name}')");
}

# Seconds to create the index and get its first answer.
sub build_time
{
	my ($table) = @_;

	sql("SELECT dc_drop_index('$table->{name}', missing_ok => true)");
	return timed(sub { create_index($table) });
}

# Mean seconds to absorb a moved row: another session commits batches of moves, and the
# first question after each is timed.
sub move_time
{
	my ($table, $moves, $seed) = @_;
	my $writer = session();
	my $batches = max(1, int($moves / $BATCH));
	my ($seconds, $moved) = (0, 0);

	# Left to itself, the planner would read the whole table for each batch.
	$writer->do('SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off');
	$writer->do('SELECT setseed(?)', undef, $seed // 0.25);
	for (1 .. $batches)
	{
		$moved += $writer->do(<<~"SQL");
			UPDATE $table->{name} SET at = $table->{moved}
			FROM (SELECT DISTINCT 1 + floor(random() * $table->{rows})::int AS n
				FROM generate_series(1, $BATCH)) AS chosen
			WHERE id = $table->{key}
			SQL
		$seconds += time_sql("SELECT dc_component_count('$table->{name}')");
	}
	return $seconds / $moved;
}

sub bytes_a_row
{
	my ($table) = @_;

	return value(
		"SELECT memory_bytes / sites::float8 FROM dc_indexes WHERE tbl = '$table->{name}'::regclass"
	);
}

sub builds
{
	my ($table) = @_;

	return value("SELECT builds FROM dc_indexes WHERE tbl = '$table->{name}'::regclass");
}

# The indexed table of unit disks that most cases share.
my $disks;

sub disks
{
	create_index($disks = create_table('disks')) unless $disks;
	return $disks;
}

1;
