# The figures of a run: each is printed beside its targets, and kept for publishing.

package Bench::Figures;

use strict;
use warnings FATAL => 'all';
use utf8;

use Exporter qw(import);

our @EXPORT_OK = qw(figure figures number duration rate bytes);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

my @figures;

# Three significant digits, with commas.
sub number
{
	my ($value) = @_;
	my $text = 0 + sprintf '%.3g', $value;

	1 while $text =~ s/^(\d+)(\d{3})/$1,$2/;
	return $text;
}

sub duration
{
	my ($seconds) = @_;

	return number($seconds) . ' s' if $seconds >= 1;
	return number($seconds * 1e3) . ' ms' if $seconds >= 1e-3;
	return number($seconds * 1e6) . ' µs' if $seconds >= 1e-6;
	return number($seconds * 1e9) . ' ns';
}

sub rate { my ($value) = @_; return number($value) . '/s'; }

sub bytes { my ($value) = @_; return number($value) . ' bytes'; }

# Records a figure in one of the tables of docs/performance.md:
#   what, measured, beside   text for the columns of those names
#   result, unit             the number that the targets are about, and its words
#   at_least, at_most        lists of targets
sub figure
{
	my ($table, %figure) = @_;
	my $result = $figure{result};
	my @verdicts = (
		(map { _verdict('≥', $_, $result >= $_) } @{ $figure{at_least} // [] }),
		(map { _verdict('≤', $_, $result <= $_) } @{ $figure{at_most}  // [] }));

	$figure{table} = $table;
	$figure{beside} //= '';
	$figure{outcome} = defined $figure{unit} ? number($result) . $figure{unit} : '';
	$figure{targets} = join ', ', @verdicts;
	push @figures, \%figure;

	print "    $figure{what}: ",
	  join('; ', grep { length } @figure{qw(measured beside outcome targets)}), "\n";
	return;
}

sub _verdict
{
	my ($sign, $target, $met) = @_;

	return "$sign " . number($target) . ($met ? ' met' : ' MISSED');
}

sub figures
{
	my ($table) = @_;

	return grep { $_->{table} eq $table } @figures;
}

1;
