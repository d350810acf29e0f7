# Build, move and memory on generated tables of other kinds and sizes.

package Bench::Workloads;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use List::Util     qw(max);
use Math::Trig     qw(pi);

my @MEASURES = qw(build move memory);

sub cases
{
	return (
		dense => \&dense,
		heavy => \&heavy,
		clustered => \&clustered,
		small_moves => \&small_moves,
		uuid => \&uuid,
		globe => \&globe,
		groups => \&groups,
		scale => \&scale);
}

# A unit disk's neighbours have their centres within an area of 4 pi.
sub dense
{
	my $side = sqrt(4 * pi * option('rows') / 200);

	return compare('Dense, 200 neighbours each', 5, at => uniform($side));
}

# A Pareto law of index 2, cut at 1024, has a mean square of 2 ln 1024.  The square grows
# to match, lest everything be one component.
sub heavy
{
	return compare(
		'Heavy-tailed radii, 1 to 1024', 5,
		radius => '1 / sqrt(1 - random() * (1 - 1024 ^ -2))',
		at => uniform(side(option('rows')) * sqrt(2 * log 1024)));
}

sub small_moves
{
	return compare('Small moves', 5, moved => 'ST_Translate(at, random() - 0.5, random() - 0.5)');
}

sub uuid { return compare('uuid keys', 5, key => 'md5(n::text)::uuid'); }

# Normal about one of many centres, each with a thousand rows.
sub clustered
{
	my $side = side(option('rows'));
	my $normal = '8 * sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())';
	my ($x, $y) =
	  map { "(hashint4extended(n / 1000, $_) & 65535) / 65536::float8 * $side + $normal" } 1, 2;

	return compare('Clustered', 5, at => "ST_Point($x, $y)");
}

# Uniform in a patch at 45 degrees north that has the square's area, in kilometres.
sub globe
{
	my $angle = side(option('rows')) / 6371;
	my $lon = "degrees(random() * $angle / sqrt(0.5))";
	my $lat = "degrees(asin(sqrt(0.5) * (1 + (random() - 0.5) * $angle)))";

	return compare('The globe', 2, at => "ST_Point($lon, $lat, 4326)::geography", radius => 1000);
}

# The costs of a row.
sub measure
{
	my (%workload) = @_;
	my $table = create_table('workload', %workload);
	my %cost;

	$cost{build} = in_turns(sub { build_time($table) }) / $table->{rows};
	$cost{move} = move_time($table, option('rows') / 10);
	$cost{memory} = bytes_a_row($table);
	sql('DROP TABLE workload');
	return \%cost;
}

sub describe
{
	my ($cost) = @_;

	return join ', ', duration($cost->{build}), duration($cost->{move}), bytes($cost->{memory});
}

sub baseline
{
	my ($title, %workload) = @_;
	my $cost = measure(%workload);

	figure('workloads', what => $title, measured => describe($cost));
	return $cost;
}

sub report
{
	my ($title, $target, $cost, $base) = @_;
	my @ratios = map { $cost->{$_} / $base->{$_} } @MEASURES;

	figure(
		'workloads',
		what => $title,
		measured => describe($cost),
		beside => join(', ', map { number($_) . '×' } @ratios),
		ratios => \@ratios,
		result => max(@ratios),
		at_most => [$target]);
	return;
}

my $unit_disks;

sub compare
{
	my ($title, $target, %workload) = @_;

	$unit_disks //= baseline('Unit disks');
	return report($title, $target, measure(%workload), $unit_disks);
}

sub groups
{
	my $one = baseline('One group', group => '1');

	report('Groups of ten, scattered', 2, measure(group => 'n / 10'), $one);
	report('Groups of ten, compact', 2, measure(group => 'n / 10', at => uniform(side(10))), $one);
	return;
}

sub scale { return compare('Ten times the unit disks', 2, rows => 10 * option('rows')); }

1;
