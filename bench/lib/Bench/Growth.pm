# How the engine's costs grow, on the inputs that defeat simpler structures.

package Bench::Growth;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(side);

sub cases
{
	return (
		wide => \&wide,
		chain => \&chain,
		copies => \&copies,
		arc => \&arc,
		rosette => \&rosette,
		sample => \&sample,
		reveal => \&reveal,
		nested => \&nested);
}

sub growth
{
	my ($what, $small, $large, $target) = @_;
	my ($before, $after) = in_turns(sub { engine_time(@$small) }, sub { engine_time(@$large) });

	figure(
		'growth',
		what => $what,
		measured => duration($after),
		beside => duration($before),
		result => $after / $before,
		unit => '× the time',
		at_most => [$target]);
	return;
}

# A case's last argument to the engine, and the words for it.
my @SPACES = ([ dynamic => '' ], [ globe => ', on the globe' ]);

sub wide
{
	my $rows = option('rows');

	for (@SPACES)
	{
		my ($space, $where) = @$_;

		for my $narrow (map { $_ * side($rows) / side(1e6) } 8, 64)
		{
			my $wide = 8 * $narrow;
			growth(
				'Add and remove a disk of radius '
				  . number($wide)
				  . ', beside '
				  . number($narrow)
				  . $where,
				(map { [ 'wide', $rows, $_, $space ] } $narrow, $wide),
				16);
		}
	}
	return;
}

sub chain
{
	my ($long, $short) = (option('rows'), int(option('rows') / 100));

	for (@SPACES)
	{
		my ($space, $where) = @$_;

		growth('Cut and mend a chain of ' . number($long) . ', beside ' . number($short) . $where,
			(map { [ 'chain', $_, 1, $space ] } $short, $long), 3);
	}
	return;
}

sub copies
{
	my ($many, $few) = (option('rows'), int(option('rows') / 10));

	return growth(
		'Build from ' . number($many) . ' copies of a disk, beside ' . number($few),
		[ 'copies', $few ],
		[ 'copies', $many ], 20);
}

sub arc
{
	my ($many, $few) = (int(option('rows') / 10), int(option('rows') / 1000));

	return growth(
		'Move a disk along an arc of ' . number($many) . ', beside ' . number($few),
		[ 'arc', $few ],
		[ 'arc', $many ], 3);
}

sub rosette
{
	my ($many, $few) = (int(option('rows') / 10), int(option('rows') / 160));

	for ([ 1, '' ], [ 2, ', and one of those too' ])
	{
		my ($movers, $also) = @$_;

		growth(
			'Move a disk around a rosette of ' . number($many) . ', beside ' . number($few) . $also,
			[ 'rosette', $few, $movers ],
			[ 'rosette', $many, $movers ],
			4);
	}
	return;
}

sub sample
{
	my $rows = option('rows');

	return growth(
		'Sample one of 5,000 touching disks, beside 50',
		[ 'sample', $rows, 50 ],
		[ 'sample', $rows, 5000 ], 10);
}

# At the smaller size, a client touches a fiftieth of the sites.
sub reveal
{
	my ($many, $few) = (option('rows'), int(option('rows') / 10));

	return growth(
		'Reveal ' . number($many) . ' clients of as many sites, beside ' . number($few),
		[ 'reveal', $few, 25 ],
		[ 'reveal', $many, 25 ], 30);
}

sub nested
{
	my $rows = int(option('rows') / 10);

	return growth('Decremental, radii over 200 binary orders, beside 20',
		(map { [ 'nested', $rows, $_, 'decremental' ] } 20, 200), 3);
}

1;
