# dc_connected as a condition, beside the queries that it stands for.

package Bench::Plans;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);

sub cases { return (plans => \&plans); }

sub median_time
{
	my ($query, $runs) = @_;

	return median(map { time_sql($query) } 1 .. $runs);
}

sub compare
{
	my (%case) = @_;

	die "$case{ours} and $case{theirs} disagree\n" if value($case{ours}) != value($case{theirs});
	my ($ours, $theirs) = in_turns(
		sub { median_time($case{ours}, $case{runs}) },
		sub { median_time($case{theirs}, $case{runs}) });
	return figure(
		'plans',
		what => $case{what},
		measured => duration($ours),
		beside => "$case{beside} " . duration($theirs),
		result => $ours / $theirs,
		unit => '× the time',
		at_most => [ $case{target} ]);
}

sub key_in_component_of
{
	my ($size) = @_;

	return value(
		"SELECT component FROM dc_components('planned') ORDER BY abs(size - $size), 1 LIMIT 1");
}

sub plans
{
	my $rows = option('rows');
	my $select = 'SELECT sum(t.r) FROM planned AS t';

	# A little above the threshold, one component has most of the rows.
	create_index(create_table('planned', at => uniform(0.95 * side($rows))));
	for my $size (25, 500)
	{
		my $key = key_in_component_of($size);
		my %beside = (
			theirs => "$select JOIN dc_members('planned', $key) AS id USING (id)",
			beside => 'a join to dc_members',
			runs => 21,
			target => 3);

		compare(
			%beside,
			what => "WHERE dc_connected, for about $size rows",
			ours => "$select WHERE dc_connected('planned', id, $key)");
		compare(
			%beside,
			what => 'The same as a join',
			ours =>
			  "$select JOIN planned AS s ON dc_connected('planned', s.id, t.id) WHERE s.id = $key");
	}

	# The planner has no support for an expression, which leaves the plan of 0.1.0.
	my $key = key_in_component_of($rows);
	compare(
		what => 'WHERE dc_connected, for most of the table',
		ours => "$select WHERE dc_connected('planned', id, $key)",
		theirs => "$select WHERE dc_connected('planned', id::bigint # 0, $key)",
		beside => 'with no planner support',
		runs => 3,
		target => 1.1);
	sql('DROP TABLE planned');
	return;
}

1;
