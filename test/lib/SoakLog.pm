# Reads a server's log for the soak: the clients' verdicts, and whatever should not be there.

package SoakLog;

use strict;
use warnings FATAL => 'all';

use List::Util qw(all);
use PostgreSQL::Test::Utils;

my $FIRST_USER_OID = 16_384;

# Serialization failures, and the ways in which a session hears of each fault.
my %expected_state = map { $_ => 1 } qw(40001 57014 57P01 57P02 57P03 08006);

my $expected_message = join '|',
  'transaction in progress',
  'prepared transaction .* does not exist',
  'cannot reindex system catalogs concurrently',

  # ON CONFLICT can miss a conflict while REINDEX CONCURRENTLY swaps the primary key.
  'duplicate key value violates unique constraint "sites_',

  # A standby loses its primary to the faults, and its replay may need a pinned buffer.
  'could not (?:connect to the primary server|(?:send|receive) data (?:to|from) WAL stream)',
  'due to conflict with recovery',

  # Judged by the detail that follows.
  'deadlock detected';

sub new
{
	my ($class, $node) = @_;

	return bless {
		node => $node,
		partitions => {},
		offset => 0,
		compared => {},
		deadlocks => 0,
		missing_chunks => 0,
		wrong => [],
		unexpected => [] }, $class;
}

# Remembers the OIDs of the partitioned table, its view and partitions, the tracker's tables,
# and their indexes.  REINDEX CONCURRENTLY makes new ones.
sub note_partitions
{
	my ($self, $db) = @_;
	my $oids = $db->selectcol_arrayref(
		"SELECT oid FROM pg_class WHERE relname ~ '_40|_(members|clusters|events|tracker)'");

	$self->{partitions}{$_} = 1 for @$oids;
	return;
}

# The server deadlocks by itself over catalogs that are being rewritten or reindexed, and
# over partitions and the tracker's tables, which a transaction locks one by one and may
# read before it writes.  A wait for any other relation, or for a user lock, makes a deadlock ours.
sub is_servers_deadlock
{
	my ($self, $detail) = @_;
	my @locks = grep { !/^(?:virtual )?transaction / } $detail =~ /waits for \w+ on (.*?);/g;

	# TRUNCATE waits for REINDEX CONCURRENTLY, which waits for the snapshot of TRUNCATE.
	return 1
	  if @locks == 1
	  && $detail =~ /waits for AccessExclusiveLock on relation/
	  && $detail =~ /SELECT change_all/
	  && $detail =~ /REINDEX \w+ CONCURRENTLY/;
	return
		 @locks
	  && $detail !~ /dc_log/
	  && all { /^relation (\d+) / && ($1 < $FIRST_USER_OID || $self->{partitions}{$1}) } @locks;
}

sub judge
{
	my ($self, $entry) = @_;

	if ($entry =~ /compared (\w+): (\S+) wrong/)
	{
		$self->{compared}{$1}++;
		push @{ $self->{wrong} }, $entry if $2 ne '0';
	}
	elsif ($entry =~ / 40P01 DETAIL: +Process/)
	{
		$self->{deadlocks}++;
		push @{ $self->{unexpected} }, $entry unless $self->is_servers_deadlock($entry);
	}
	elsif ($entry =~ / XX001 ERROR: +missing chunk number 0/)
	{
		$self->{missing_chunks}++;
	}
	elsif ($self->{node}->name eq 'standby'
		&& $entry =~ / XX000 ERROR: +could not open relation with OID/)
	{
		# The planner opens all of a table's indexes, and replay drops a replaced one under it.
		return;
	}
	elsif ($entry =~ / (\w{5}) (?:WARNING|ERROR|FATAL|PANIC): /)
	{
		push @{ $self->{unexpected} }, $entry
		  unless $expected_state{$1} || $entry =~ /$expected_message/;
	}
	push @{ $self->{unexpected} }, $entry
	  if $entry =~ /VALGRIND-BEGIN|diskconn worker failed|terminated by signal (?!9)/;
	return;
}

# Takes in what has been logged since the last call.  An indented line continues an entry.
sub read_on
{
	my ($self) = @_;
	my ($lines) = slurp_file($self->{node}->logfile, $self->{offset}) =~ /\A(.*\n)/s or return;

	$self->{offset} += length $lines;
	$self->judge($_) for split /\n(?!\t)/, $lines;
	return;
}

1;
