# What the index costs everyday statements, beside a primary key and a GiST index.

package Bench::Throughput;

use strict;
use warnings FATAL => 'all';
use utf8;

use Bench::Figures qw(:all);
use Bench::Measure qw(:all);
use Bench::Tables  qw(:all);
use DBD::Pg        qw(:async);

sub cases
{
	return (
		ask => sub { with_worker(\&ask) },
		update => sub { with_worker(\&update) },
		mixed => sub { with_worker(\&mixed) },
		load => \&load,
		beside => sub { with_worker(\&beside) });
}

my $PICK = "\\set a random(1, :rows)\n\\set b random(1, :rows)\n";

sub moving
{
	my ($name) = @_;

	return "UPDATE $name SET at = " . disks()->{moved} . " WHERE id = :a;\n";
}

sub asking { my ($name) = @_; return "SELECT dc_connected('$name', :a::bigint, :b::bigint);\n"; }

sub selecting { my ($name) = @_; return "SELECT r FROM $name WHERE id = :a;\n"; }

# Two fresh tables of the same rows, one with each kind of index.
my $have_twins;

sub twins
{
	return if $have_twins++;
	create_index(create_table('live'));
	create_table('gist');
	sql('CREATE INDEX ON gist USING gist (at)');
	sql('CHECKPOINT');
	return;
}

sub compare
{
	my (%case) = @_;

	twins();
	value("SELECT dc_component_count('live')");
	my ($ours, $theirs) = in_turns(
		sub { throughput($PICK . $case{ours}, $case{clients}) },
		sub { throughput($PICK . $case{theirs}, $case{clients}) });
	figure(
		'statements',
		what => $case{what},
		measured => rate($ours),
		beside => "$case{beside} " . rate($theirs),
		result => $ours / $theirs,
		unit => '× the rate',
		at_least => [ $case{target} ]);
	return;
}

sub ask
{
	return compare(
		what => 'dc_connected',
		ours => asking('live'),
		beside => 'primary-key SELECT',
		theirs => selecting('live'),
		clients => 1,
		target => 1);
}

sub update
{
	return compare(
		what => 'Single-row UPDATE',
		ours => moving('live'),
		beside => 'with GiST',
		theirs => moving('gist'),
		clients => 1,
		target => 1);
}

sub mixed
{
	compare(
		what => "Move a row, then ask, from $_ connections",
		ours => moving('live') . asking('live'),
		beside => 'with GiST, then SELECT',
		theirs => moving('gist') . selecting('gist'),
		clients => $_,
		target => 0.8) for 4, 16;
	return;
}

sub load
{
	disks();
	sql(<<~'SQL');
		CREATE TABLE load_live (LIKE disks INCLUDING ALL);
		CREATE TABLE load_gist (LIKE disks INCLUDING ALL);
		CREATE INDEX ON load_gist USING gist (at);
		CREATE TABLE load_source AS SELECT * FROM disks ORDER BY id;
		SQL
	create_index({ name => 'load_live' });
	sql('VACUUM load_source');

	my $load = time_sql('INSERT INTO load_live TABLE load_source');
	my $answer = time_sql("SELECT dc_component_count('load_live')");
	my $gist = time_sql('INSERT INTO load_gist TABLE load_source');

	sql('DROP TABLE load_live, load_gist, load_source');
	figure(
		'statements',
		what => 'Load all rows and get the first answer',
		measured => duration($load) . ' + ' . duration($answer),
		beside => 'load with GiST ' . duration($gist),
		result => $gist / ($load + $answer),
		unit => '× faster',
		at_least => [2]);
	return;
}

# A short reader's rate while a writer commits 200 moves a second, and while another
# transaction, if given its opening and its query, runs that query over and over.
sub short_reader_rate
{
	my ($opening, $query) = @_;
	my $other = session();

	if ($opening)
	{
		$other->do($opening);
		$other->do("DO \$\$ BEGIN LOOP PERFORM $query; END LOOP; END \$\$",
			{ pg_async => PG_ASYNC });
	}

	# The writer keeps to the upper half of the keys, clear of the other's row locks.
	my $moves = "\\set a random(:rows / 2, :rows)\n" . moving('disks');
	my $rate = beside_writer($moves, 200, sub { throughput($PICK . asking('disks'), 1) });

	if ($opening)
	{
		die "the other transaction failed\n" if $other->pg_ready;
		$other->pg_cancel;
	}
	$other->disconnect;
	return $rate;
}

sub beside
{
	my $disks = disks();
	my $builds = builds($disks);
	my $many = int(option('rows') / 20);
	my ($alone, @rates) = in_turns(
		sub { short_reader_rate() },
		sub {
			short_reader_rate('BEGIN ISOLATION LEVEL REPEATABLE READ',
				"count(*) FROM disks GROUP BY dc_component('disks', id)");
		},
		sub {
			short_reader_rate("BEGIN; UPDATE disks SET at = $disks->{moved} WHERE id <= $many",
				"dc_connected('disks', 1, 2)");
		});

	for my $other ('a long report', 'a large open transaction')
	{
		my $rate = shift @rates;
		figure(
			'statements',
			what => "A short reader beside $other",
			measured => rate($rate),
			beside => 'without it ' . rate($alone),
			result => $rate / $alone,
			unit => '× the rate',
			at_least => [0.5]);
	}
	$builds = builds($disks) - $builds;
	figure(
		'statements',
		what => 'Builds that those two caused',
		measured => $builds,
		result => $builds,
		at_most => [0]);
	return;
}

1;
