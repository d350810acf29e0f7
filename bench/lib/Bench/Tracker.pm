# What the tracker's steps cost, and how long its ids last.

package Bench::Tracker;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures  qw(:all);
use Bench::Measure  qw(:all);
use Bench::RealData qw(load_raw);
use Bench::Tables   qw(:all);
use List::Util      qw(max);
use Time::HiRes     qw(sleep);

sub cases
{
	return (
		smallest_key => \&smallest_key,
		step => \&step,
		notify => sub { with_worker(\&notify) },
		fire_ids => \&fire_ids);
}

my $STEPS = 11;

sub track
{
	my ($name, $every) = @_;

	create_index({ name => $name });
	sql("SELECT dc_track('$name', every => $every)");
	sql("VACUUM ANALYZE ${name}_$_") for qw(members clusters tracker);
	return;
}

sub drop_tracked
{
	my ($name) = @_;

	return sql(join ', ', "DROP TABLE $name",
		map { "${name}_$_" } qw(members clusters events tracker));
}

# The median time of a statement that follows a change.
sub time_after
{
	my ($change, $statement) = @_;
	my @times;

	for (1 .. $STEPS)
	{
		sql($change);
		push @times, time_sql($statement);
	}
	return median(@times);
}

sub step_without_smallest
{
	my ($name) = @_;

	return time_after("DELETE FROM $name WHERE id = (SELECT min(id) FROM $name)",
		"SELECT dc_refresh('$name')");
}

sub smallest_key
{
	my %rows = (large => option('rows'), small => option('rows') / 100);

	for my $name (sort keys %rows)
	{
		create_table($name, rows => $rows{$name}, at => uniform(sqrt $rows{$name} / 2));
		track($name, 'NULL');
	}
	my ($large, $small) =
	  in_turns(sub { step_without_smallest('large') }, sub { step_without_smallest('small') });

	drop_tracked($_) for keys %rows;
	return figure(
		'tracker',
		what => 'A step that removes the smallest key of a cluster of ' . number($rows{large}),
		measured => duration($large),
		beside => 'of ' . number($rows{small}) . ' ' . duration($small),
		result => $large / $small,
		unit => '× the time',
		at_most => [3]);
}

sub step_beside_relabelling
{
	my ($what, $sparseness, @targets) = @_;
	my $table = create_table('moving', at => uniform($sparseness * side(option('rows'))));
	my $move = <<~"SQL";
		UPDATE moving SET at = $table->{moved}
		WHERE id = ANY (ARRAY(SELECT 1 + floor(random() * $table->{rows})::int FROM generate_series(1, 100)))
		SQL

	track('moving', 'NULL');
	sql("CREATE TABLE labels AS SELECT id, dc_component('moving', id) AS label FROM moving");
	sql('VACUUM ANALYZE labels');
	my ($step, $update) = in_turns(
		sub { time_after($move, "SELECT dc_refresh('moving')") },
		sub {
			time_after($move, <<~'SQL');
				UPDATE labels SET label = dc_component('moving', id) WHERE label <> dc_component('moving', id)
				SQL
		});

	sql('DROP TABLE labels');
	drop_tracked('moving');
	return figure(
		'tracker',
		what => $what,
		measured => duration($step),
		beside => 'relabelling ' . duration($update),
		result => $update / $step,
		unit => '× faster',
		at_least => \@targets);
}

sub step
{
	step_beside_relabelling('A step after 100 moves, at a quarter of the critical density', 2, 20);
	step_beside_relabelling('The same at half', sqrt 2, 20);
	step_beside_relabelling('The same at the critical density', 1);
	return;
}

sub notify
{
	my $table = create_table('watched', rows => option('rows') / 10);
	my $listener = session();
	my @times;

	track('watched', "'1 second'");
	$listener->do('LISTEN diskconn');
	for my $id (1 .. 3 * option('seconds'))
	{
		sql("UPDATE watched SET at = $table->{moved} WHERE id = $id");
		push @times, timed(sub { sleep 0.001 until $listener->pg_notifies });
	}
	drop_tracked('watched');
	return figure(
		'tracker',
		what => 'From a commit to its notification, at worst',
		measured => duration(max @times),
		result => max(@times),
		at_most => [2]);
}

sub fire_ids
{
	return unless load_raw('fires_australia_modis');
	sql(<<~'SQL');
		CREATE TABLE burning (id int PRIMARY KEY, at geography(Point), r float8, day int);
		CREATE TABLE yesterday (id int, cluster bigint, component bigint);
		SQL
	track('burning', 'NULL');

	my $today =
	  "SELECT key AS id, cluster, dc_component('burning', key) AS component FROM burning_members";
	my $days =
	  db()
	  ->selectcol_arrayref(
		'SELECT generate_series(floor(min(t) / 86400)::int, floor(max(t) / 86400)::int) FROM raw');
	my @totals = (0, 0, 0);

	for my $day (@$days)
	{
		sql(<<~"SQL");
			DELETE FROM burning WHERE day <= $day - 7;
			INSERT INTO burning
			SELECT id, ST_Point(lon, lat, 4326), 1000, $day FROM raw WHERE floor(t / 86400) = $day;
			SELECT dc_refresh('burning');
			SQL
		my @counts = db()->selectrow_array(<<~"SQL");
			SELECT count(*), count(*) FILTER (WHERE a.cluster <> b.cluster),
				count(*) FILTER (WHERE a.component <> b.component)
			FROM yesterday AS a JOIN ($today) AS b USING (id)
			SQL
		$totals[$_] += $counts[$_] for 0 .. 2;
		sql("TRUNCATE yesterday; INSERT INTO yesterday $today");
	}
	my ($rows, $clusters, $components) = map { $_ / (@$days - 1) } @totals;

	sql('DROP TABLE raw, yesterday');
	drop_tracked('burning');
	return figure(
		'fires',
		what => 'Rows whose id changes in a day, of ' . number($rows) . ' that stay',
		measured => number($clusters),
		beside => 'dc_component ' . number($components),
		result => $components / $clusters,
		unit => '× fewer');
}

1;
