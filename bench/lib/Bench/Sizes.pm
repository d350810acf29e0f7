# What grows with the table: the slowest move, and the costs of a row at fifty times the rows.

package Bench::Sizes;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use List::Util     qw(max);

sub cases
{
	return (sizes => \&sizes, compaction => sub { with_worker(\&compaction) }, fifty => \&fifty);
}

sub sizes
{
	for my $rows (option('rows'), 10 * option('rows'))
	{
		my $seconds = engine_time('slowest', $rows);

		figure(
			'sizes',
			what => 'The slowest change in the engine, among ' . number($rows) . ' rows',
			measured => duration($seconds),
			beside => 'without stalls ' . duration(engine_time('slowest', $rows, 2)),
			result => $seconds,
			at_most => [0.005]);
	}

	my $table = create_table('uuids', key => 'md5(n::text)::uuid');

	create_index($table);
	my $bytes = bytes_a_row($table);

	sql('DROP TABLE uuids');
	return figure(
		'sizes',
		what => 'Memory a row with uuid keys, as built',
		measured => bytes($bytes),
		result => $bytes,
		at_most => [100]);
}

# Deletes the highest keys, and asks, until the worker has begun to build.  Returns how many are left.
sub shrink_until_compacting
{
	my ($rows) = @_;
	my $begun = <<~'SQL';
		SELECT build_reason = 'compaction' OR EXISTS (TABLE pg_stat_progress_create_index)
		FROM dc_indexes WHERE tbl = 'shrinking'::regclass
		SQL

	until (value($begun))
	{
		$rows -= 500;
		return 0 if $rows <= 0;
		sql("DELETE FROM shrinking WHERE id > $rows AND id <= $rows + 500");
		sql("SELECT dc_connected('shrinking', 1, 2)");
	}
	return $rows;
}

# The slowest question after a single move, from a compaction's start until well after its end.
sub compaction
{
	for my $rows (option('rows'), 10 * option('rows'))
	{
		my $table = create_table('shrinking', rows => $rows, persistence => 'UNLOGGED');
		my $bytes = "SELECT memory_bytes FROM dc_indexes WHERE tbl = 'shrinking'::regclass";
		my ($question, $select, $after) = (0, 0, 0);

		sql('ALTER TABLE shrinking SET (autovacuum_enabled = off)');
		create_index($table);
		my $full = value($bytes);
		my $remaining = shrink_until_compacting($rows);

		while ($remaining > 0 && $after < 5000)
		{
			my $key = 1 + int rand $remaining;

			sql("UPDATE shrinking SET at = $table->{moved} WHERE id = $key");
			$question = max($question, time_sql("SELECT dc_connected('shrinking', $key, 1)"));
			$select = max($select, time_sql("SELECT r FROM shrinking WHERE id = $key"));
			$after++ if $after > 0 || value($bytes) < 0.75 * $full;
		}
		figure(
			'sizes',
			what => 'The slowest question after a move, while ' . number($rows) . ' rows compact',
			measured => duration($question),
			beside => 'a SELECT by key ' . duration($select),
			result => $question,
			at_most => [0.005]) if $remaining > 0;
		sql('DROP TABLE shrinking');
	}
	return;
}

sub costs
{
	my ($rows) = @_;
	my $table = create_table('sized', rows => $rows, persistence => 'UNLOGGED');
	my @costs =
	  (build_time($table) / $rows, bytes_a_row($table), move_time($table, option('rows') / 50));

	sql('DROP TABLE sized');
	return \@costs;
}

sub fifty
{
	my ($small, $large) = map { costs($_ * option('rows')) } 1, 50;

	for (
		[ 'build a row', \&duration, 0 ],
		[ 'memory a row', \&bytes, 1 ],
		[ 'absorb a move', \&duration, 2 ])
	{
		my ($what, $show, $i) = @$_;

		figure(
			'fifty',
			what => number(50 * option('rows')) . " rows: $what",
			measured => $show->($large->[$i]),
			beside => 'at a fiftieth ' . $show->($small->[$i]),
			result => $large->[$i] / $small->[$i],
			unit => '× as much');
	}
	return;
}

1;
