# Checks the soak's witness table, of test/soak/witness.sql, on a primary and its standby.

package SoakWitness;

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);

sub new
{
	my ($class, $primary, $standby) = @_;

	return bless { primary => $primary, standby => $standby, problems => [] }, $class;
}

# Keeps the check cheap.  This rebuilds, so it belongs after a check.
sub start_over
{
	my ($self) = @_;

	$self->{sessions} = { map { $_ => session($self->{$_}) } qw(primary standby) };
	$self->{sessions}{primary}->do('TRUNCATE witness');
	return;
}

sub await_rows
{
	my ($self) = @_;
	my $db = $self->{sessions}{primary};
	my $rows = cached_value($db, 'SELECT count(*) FROM witness');

	wait_until('the witness grows',
		sub { cached_value($db, 'SELECT count(*) FROM witness') > $rows + 2 });
	return;
}

# Until then a change may still be on its way to the log, or an old snapshot have to build.
sub await_open_transactions
{
	my ($db) = @_;
	my $now = value($db, 'SELECT now()');
	my $open =
	  "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'soak' AND xact_start < ?";

	wait_until('the open transactions end', sub { !cached_value($db, $open, $now) });
	return;
}

sub await_replay
{
	my ($db) = @_;
	my $lsn = value($db, 'SELECT pg_current_wal_lsn()');

	wait_until('the standby catches up',
		sub { cached_value($db, 'SELECT replay_lsn >= ? FROM pg_stat_replication', $lsn) });
	return;
}

# Compares under load.  Unless "rebuilds" allows it, a build since the last check is a
# problem too, because it would have hidden a loss.
sub check
{
	my ($self, $when, %options) = @_;

	$self->await_rows;
	for my $server (qw(primary standby))
	{
		my $db = $self->{sessions}{$server};

		await_replay($self->{sessions}{primary}) if $server eq 'standby';
		await_open_transactions($db);

		my $lost = value($db, 'SELECT lost_rows()');
		my $builds = cached_status($db, 'witness', 'builds');

		push @{ $self->{problems} }, "$when, the $server has lost $lost rows" if $lost;
		push @{ $self->{problems} }, "$when, the $server has built again"
		  if !$options{rebuilds} && $builds != $self->{builds}{$server};
		$self->{builds}{$server} = $builds;
	}
	return;
}

1;
