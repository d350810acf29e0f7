# The functions that look at a whole table, and the fairness of dc_sample.

package Bench::Analyses;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures  qw(:all);
use Bench::Headline qw(beside_dbscan);
use Bench::Measure  qw(:all);
use Bench::Tables   qw(disks side);

sub cases { return (analyses => \&analyses, fairness => \&fairness); }

sub analysis
{
	my ($what, $query, $target) = @_;

	disks();
	return beside_dbscan('analyses', $what, scalar in_turns(sub { time_sql($query) }), $target);
}

sub analyses
{
	analysis('dc_cluster',
		'SELECT max(c) FROM (SELECT dc_cluster(at, r) OVER () AS c FROM disks) AS s', 6);
	analysis('dc_critical', "SELECT count(*) FROM dc_critical('disks')", 1);
	analysis('dc_simulate, removing every row',
		"SELECT count(*) FROM dc_simulate('disks', ARRAY(SELECT id::bigint FROM disks))", 1);
	return;
}

# Pearson's statistic.  A fair sampler exceeds its limit, which is Wilson and Hilferty's
# approximation, in one run of a thousand.
sub fairness
{
	disks();
	my $middle = side(option('rows')) / 2;
	my $centre = "ST_Point($middle, $middle)";
	my ($touching, $statistic) = db()->selectrow_array(<<~"SQL");
		WITH touching AS (SELECT id FROM disks WHERE ST_DWithin(at, $centre, r + 20)),
		draws AS (SELECT dc_sample('disks', $centre, 20) AS id FROM touching, generate_series(1, 100))
		SELECT count(*), sum((coalesce(drawn, 0) - 100) ^ 2 / 100)
		FROM touching LEFT JOIN (SELECT id, count(*) AS drawn FROM draws GROUP BY id) AS d USING (id)
		SQL
	my $variance = 2 / 9 / ($touching - 1);

	figure(
		'analyses',
		what => "dc_sample: χ² of 100 draws for each of $touching rows",
		measured => number($statistic),
		result => $statistic,
		at_most => [ ($touching - 1) * (1 - $variance + 3.09 * sqrt $variance)**3 ]);
	return;
}

1;
