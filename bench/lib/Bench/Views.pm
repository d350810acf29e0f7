# What an index on a view costs, beside one on its table.

package Bench::Views;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);

sub cases
{
	return (
		view => \&view,
		costly_view => \&costly_view,
		three_views => sub { with_worker(\&three_views) });
}

sub beside_table
{
	my ($what, $through_view, $of_table, @targets) = @_;

	return figure(
		'views',
		what => $what,
		measured => duration($through_view),
		beside => 'the table ' . duration($of_table),
		result => $through_view / $of_table,
		unit => '× the time',
		at_most => \@targets);
}

sub view
{
	my $table = create_table('viewed');
	my $view = { %$table, name => 'filtered' };
	my $computed = { name => 'computed' };

	sql(<<~'SQL');
		CREATE VIEW filtered AS SELECT id, at, r FROM viewed WHERE r > 0;
		CREATE VIEW computed AS SELECT id, at, r * 1000 / 1000 AS r FROM viewed WHERE r > 0;
		SQL
	my @builds = in_turns(sub { build_time($table) }, sub { build_time($view) },
		sub { build_time($computed) });
	sql("SELECT dc_drop_index('computed')");
	beside_table('Build through a view with a filter', $builds[1], $builds[0], 1.3);
	beside_table('The same with an expression too', $builds[2], $builds[0]);

	# Each index is brought up to date first, so that it is timed for its own batches only.
	my $moves = sub {
		my ($moving) = @_;
		value("SELECT dc_component_count('$moving->{name}')");
		return move_time($moving, option('rows') / 50, rand);
	};
	beside_table('Absorb a move through it',
		in_turns(sub { $moves->($view) }, sub { $moves->($table) }), 1.3);
	sql('DROP TABLE viewed CASCADE');
	return;
}

sub costly_view
{
	create_table('projected', at => 'ST_Point(9 + random(), 47 + random(), 4326)', radius => 50);
	sql('CREATE VIEW in_metres AS SELECT id, ST_Transform(at, 32632) AS at, r FROM projected');

	my $build = sub { build_time({ name => 'in_metres' }) };
	my ($helped, $alone) = in_turns(sub { with_crew($build) }, $build);

	sql('DROP TABLE projected CASCADE');
	return figure(
		'views',
		what => 'Build through ST_Transform, with parallel workers',
		measured => duration($helped),
		beside => 'with none ' . duration($alone),
		result => $alone / $helped,
		unit => '× faster');
}

sub three_views
{
	my $moved = create_table('three_views')->{moved};
	my $update = "\\set a random(1, :rows)\nUPDATE %s SET at = $moved WHERE id = :a;\n";

	create_table('three_gists');
	for my $n (1 .. 3)
	{
		sql("CREATE VIEW reach_$n AS SELECT id, at, r * $n / 2 AS r FROM three_views");
		create_index({ name => "reach_$n" });
		sql('CREATE INDEX ON three_gists USING gist (at)');
	}
	sql('CHECKPOINT');
	my ($ours, $theirs) = in_turns(
		sub { throughput(sprintf($update, 'three_views'), 1) },
		sub { throughput(sprintf($update, 'three_gists'), 1) });

	sql('DROP TABLE three_views, three_gists CASCADE');
	return figure(
		'views',
		what => 'Single-row UPDATE under three indexes',
		measured => rate($ours),
		beside => 'three GiST ' . rate($theirs),
		result => $ours / $theirs,
		unit => '× the rate',
		at_least => [1]);
}

1;
