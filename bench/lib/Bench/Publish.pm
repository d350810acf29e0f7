# Writes a run's figures between the markers in the manual, and draws its charts.

package Bench::Publish;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(figures);
use Bench::Measure qw(value);
use Encode         qw(encode_utf8);
use Exporter       qw(import);
use IPC::Run       qw(run);

our @EXPORT_OK = qw(publish);

# The columns of each table: a heading, then the figure's field that goes under it.
my @COMPARISON = ([ 'diskconn', 'measured' ], [ 'Beside', 'beside' ], [ 'Ratio', 'outcome' ]);
my %COLUMNS = (
	(
		map { $_ => \@COMPARISON }
		  qw(headline statements base sizes fifty upkeep tracker fires views bounds density shards plans analyses strategies towers)
	),
	growth => [ [ 'Larger', 'measured' ], [ 'Smaller', 'beside' ], [ 'Ratio', 'outcome' ] ],
	workloads =>
	  [ [ 'Build a row, move a row, memory a row', 'measured' ], [ 'Ratios', 'beside' ] ],
	real => [
		[ 'Build, move a row, memory a row', 'measured' ],
		[ 'Self-join and pgRouting', 'beside' ],
		[ 'Build', 'outcome' ] ]);

sub markdown
{
	my ($table, @columns) = @_;
	my @rows = (
		[ 'What', map { $_->[0] } @columns ],
		[ ('---') x (1 + @columns) ],
		map {
			[ @$_{ 'what', map { $_->[1] } @columns } ]
		} figures($table));

	return join '', map { '| ' . join(' | ', @$_) . " |\n" } @rows;
}

sub slurp
{
	my ($path) = @_;

	open my $file, '<:encoding(UTF-8)', $path or die "cannot read $path: $!\n";
	my $text = do { local $/ = undef; <$file> };
	close $file;
	return $text;
}

sub rewrite
{
	my ($path, %blocks) = @_;
	my $text = slurp($path);

	for my $name (keys %blocks)
	{
		$text =~ s/(<!-- bench: $name -->\n).*?(<!-- end -->)/$1$blocks{$name}$2/s
		  or die "$path has no place for $name\n";
	}
	open my $file, '>:encoding(UTF-8)', $path or die "cannot write $path: $!\n";
	print {$file} $text;
	close $file or die "cannot write $path: $!\n";
	return;
}

sub machine
{
	my @processors = slurp('/proc/cpuinfo') =~ /^processor/mg;
	my ($model) = slurp('/proc/cpuinfo') =~ /^model name\s*: (.*)/m;
	my ($kilobytes) = slurp('/proc/meminfo') =~ /^MemTotal:\s*(\d+)/m;

	return
	  sprintf "Measured on %d cores (%s) with %.0f GB of memory, PostgreSQL %s and PostGIS %s.\n",
	  scalar @processors, $model // 'model unknown', $kilobytes / 2**20,
	  value("SELECT split_part(current_setting('server_version'), ' ', 1)"),
	  value('SELECT postgis_lib_version()');
}

# Runs bench/charts/NAME.gnuplot on rows of a title and some numbers.
sub chart
{
	my ($name, @rows) = @_;
	my $data = join '', map { join("\t", @$_) . "\n" } @rows;
	my $script = encode_utf8(
		"\$figures << END\n${data}END\nload 'bench/charts/common.gnuplot'\nload 'bench/charts/$name.gnuplot'\n"
	);

	run(['gnuplot'], '<', \$script, '>', "docs/images/$name.svg") or die "gnuplot failed\n";
	return;
}

sub publish
{
	# The last figures stand for what has not been run.
	my %blocks = map { $_ => markdown($_, @{ $COLUMNS{$_} }) } grep { figures($_) } keys %COLUMNS;

	rewrite('docs/performance.md', %blocks, machine => machine());
	rewrite('README.md', headline => markdown('headline', @COMPARISON), machine => machine())
	  if figures('headline');

	chart('speedups', map { [ @$_{qw(what result outcome)} ] }
		grep { $_->{at_least} } figures('headline'))
	  if figures('headline');
	chart('workloads', map { [ $_->{what}, @{ $_->{ratios} } ] }
		grep { $_->{ratios} } figures('workloads'))
	  if figures('workloads');
	print "Rewrote the figures in README.md and docs/performance.md, and the charts.\n";
	return;
}

1;
