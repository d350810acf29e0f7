# The insert-only and delete-only strategies, in the engine, beside the dynamic one.

package Bench::Strategies;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);

sub cases { return (incremental => \&incremental, decremental => \&decremental); }

sub beside_dynamic
{
	my ($what, $seconds, $dynamic, @targets) = @_;

	figure(
		'strategies',
		what => $what,
		measured => duration($seconds),
		beside => 'dynamic ' . duration($dynamic),
		result => $dynamic / $seconds,
		unit => '× faster',
		at_least => \@targets);
	return;
}

sub wide_disks
{
	my ($what, $case, $strategy, @targets) = @_;
	my $rows = int(1.01 * option('rows'));
	my ($narrow, $wide) = map { engine_time($case, $rows, $_, $strategy) } 16, 1024;

	figure(
		'strategies',
		what => "$what, Ψ = 1024",
		measured => duration($wide),
		beside => 'Ψ = 16 ' . duration($narrow),
		result => $wide / $narrow,
		unit => '× the time',
		at_most => [3]);
	beside_dynamic("$what, Ψ = 1024", $wide, engine_time($case, $rows, 1024, 'dynamic'), @targets);
	return;
}

sub incremental
{
	my $rows = option('rows');
	my ($seconds, $bytes) = engine_cost('append', $rows, 1, 'incremental');
	my ($dynamic_seconds, $dynamic_bytes) = engine_cost('append', $rows, 1, 'dynamic');

	beside_dynamic('Incremental, unit disks', $seconds, $dynamic_seconds, 1);
	figure(
		'strategies',
		what => 'Incremental, memory a row',
		measured => bytes($bytes / $rows),
		beside => 'dynamic ' . bytes($dynamic_bytes / $rows),
		result => $bytes / $dynamic_bytes,
		unit => '× the memory',
		at_most => [1]);
	wide_disks('Incremental', 'append', 'incremental');
	return;
}

sub decremental
{
	beside_dynamic('Decremental, unit disks',
		map { engine_time('random', option('rows'), 1, $_) } qw(decremental dynamic));
	wide_disks('Decremental, at random', 'random', 'decremental', 1);
	wide_disks('Decremental, widest first', 'widest', 'decremental', 1);
	return;
}

1;
