# This checkout beside the commit that scripts/build-base has built, on a server each.

package Bench::Base;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use IPC::Run       qw(run);

sub cases
{
	return (base => sub { compare(\&in_servers) }, base_engine => sub { compare(\&in_engines) });
}

sub compare
{
	my ($case) = @_;

	return $case->() if option('base');
	print "    skipped: no BASE\n";
	return;
}

sub faster
{
	my ($what, $target, $ours, $theirs) = @_;

	return figure(
		'base',
		what => $what,
		measured => duration($ours),
		beside => option('base') . ' ' . duration($theirs),
		result => $theirs / $ours,
		unit => '× faster',
		at_least => [ $target // () ]);
}

# Seconds from sending one UPDATE to having the next answer.
sub round_trip
{
	my ($table) = @_;
	my $move = db()->prepare("UPDATE $table->{name} SET at = $table->{moved} WHERE id = ?");
	my $ask = db()->prepare("SELECT dc_connected('$table->{name}', ?::bigint, 1)");
	my $count = 10_000;

	return timed(
		sub {
			for (1 .. $count)
			{
				my $key = 1 + int rand $table->{rows};
				$move->execute($key);
				$ask->execute($key);
			}
		}) / $count;
}

sub in_servers
{
	my $base = start_server('build/base');
	my $both = sub {
		my ($work) = @_;
		return in_turns($work, sub { on_server($base, $work) });
	};
	my $moves = option('rows') / 20;

	on_server($base,
		sub { sql("CREATE EXTENSION $_") for qw(postgis diskconn); create_table('versus') });
	my $table = create_table('versus');
	my $stepping = { %$table, moved => 'ST_Translate(at, cos(n) / 10, sin(n) / 10)' };

	my $build = sub { build_time($table) };
	my ($helped, $alone, $theirs) =
	  in_turns(sub { with_crew($build) }, $build, sub { on_server($base, $build) });

	faster('Create the index and get the first answer', 1, $alone, $theirs);
	faster('The same with parallel workers', 1.8, $helped, $theirs);
	faster('Absorb a jump, in batches of 1,000',
		2, $both->(sub { move_time($table, $moves, rand) }));
	faster('Absorb a step, in batches of 1,000',
		4, $both->(sub { move_time($stepping, $moves, rand) }));
	faster('One UPDATE and the next answer', undef, $both->(sub { round_trip($table) }));
	sql('DROP TABLE versus');
	return stop_server($base);
}

sub basics
{
	my ($program, $case, $batch) = @_;

	run([ $program, $case, option('rows'), $batch ], '>', \my $seconds) or die "$program failed\n";
	return 0 + $seconds;
}

sub in_engines
{
	for (
		[ 'a jump, in batches of 1,000', 2, jump => 1000 ],
		[ 'a jump, one at a time', 1.5, jump => 1 ],
		[ 'a step, in batches of 1,000', 4, step => 1000 ],
		[ 'a step, one at a time', 4, step => 1 ],
		[ 'dc_are_connected', 3, ask => 1 ])
	{
		my ($what, $target, @case) = @$_;

		faster(
			"The engine alone: $what",
			$target,
			in_turns(
				sub { basics('build/bench_basics', @case) },
				sub { basics('build/base/bench_basics', @case) }));
	}
	return;
}

1;
