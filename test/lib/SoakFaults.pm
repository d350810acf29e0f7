# What goes wrong during the soak.

package SoakFaults;

use strict;
use warnings FATAL => 'all';

use Exporter     qw(import);
use Time::HiRes  qw(sleep);
use DiskconnTest qw(:all);

our @EXPORT_OK = qw(faults);

# A client, by preference one that is using an engine.
sub victim
{
	my ($db) = @_;

	return cached_value($db, <<~'SQL');
		SELECT pid FROM pg_stat_activity WHERE application_name = 'soak'
		ORDER BY pid IN (SELECT pid FROM pg_locks WHERE locktype = 'userlock' AND granted) DESC,
			state = 'active' DESC, random()
		LIMIT 1
		SQL
}

sub signal_some
{
	my ($node, $function) = @_;
	my $db = session($node);

	for (1 .. 3)
	{
		my $pid = victim($db) or last;
		$db->do("SELECT $function($pid)");
		sleep 0.1;
	}
	return;
}

sub worker
{
	my ($node) = @_;

	return cached_value(session($node),
		"SELECT pid FROM pg_stat_activity WHERE backend_type = 'diskconn worker'");
}

sub kill_process
{
	my ($node, $pid) = @_;
	my $offset = -s $node->logfile;

	$node->wait_for_log(qr/ready to accept connections/, $offset) if $pid && kill 'KILL', $pid;
	return;
}

sub terminate_workers
{
	my ($node) = @_;

	for (1 .. 3)
	{
		my $pid = worker($node);
		session($node)->do("SELECT pg_terminate_backend($pid)") if $pid;
		sleep 0.1;
	}
	return;
}

# Subroutines that each strike the server once, and return when it takes connections.
sub faults
{
	my ($node) = @_;

	return (
		sub { signal_some($node, 'pg_cancel_backend') },
		sub { signal_some($node, 'pg_terminate_backend') },
		sub { kill_process($node, victim(session($node))) },
		sub { terminate_workers($node); signal_some($node, 'pg_cancel_backend') },
		sub { kill_process($node, worker($node)) },
		sub { session($node)->do("SELECT dc_reindex('sites_60')") },
		sub { $node->stop('immediate'); $node->start });
}

1;
