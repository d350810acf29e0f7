# What grows with the table: the slowest move, and the costs of a row at fifty times the rows.

package Bench::Sizes;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);

sub cases { return (sizes => \&sizes, fifty => \&fifty); }

sub sizes
{
	for my $rows (option('rows'), 10 * option('rows'))
	{
		my $seconds = engine_time('slowest', $rows);

		figure(
			'sizes',
			what => 'The slowest move in the engine, among ' . number($rows) . ' rows',
			measured => duration($seconds),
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
