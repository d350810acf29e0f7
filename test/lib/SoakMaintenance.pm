# What an administrator does during the soak.

package SoakMaintenance;

use strict;
use warnings FATAL => 'all';

use DBD::Pg  qw(:async);
use Exporter qw(import);
use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);

our @EXPORT_OK = qw(maintenance_steps perform failed_rewrites);

my $ATTEMPTS = 20;

my $attach = 'ALTER TABLE sites_40 ATTACH PARTITION sites_40_high FOR VALUES FROM (31) TO (41)';
my $detach = 'ALTER TABLE sites_40 DETACH PARTITION sites_40_high';
my $replace =
  'CREATE OR REPLACE VIEW view_40 AS SELECT id, x, y, r * 1.25 AS r FROM sites_40 WHERE';
my $catalogs =
  'pg_rewrite, pg_class, pg_attribute, pg_type, pg_index, pg_inherits, pg_trigger, pg_database';

# These go through so many relations that they have to keep their caches.
my $wholesale = qr/^REINDEX (?:SCHEMA|SYSTEM|DATABASE)|\Q$catalogs/;

# In order, and ending as they began.  "rebuilds" marks those that may rebuild the
# witness's index.  "stall" holds one up half way with an old transaction while the clients
# write, and then lets it "finish" or has it "cancelled".
my @steps = (
	['REINDEX INDEX dc_log_index'],
	['REINDEX INDEX CONCURRENTLY dc_log_index'],
	['ALTER TYPE tenant ADD ATTRIBUTE b int'],
	[$detach],
	['REINDEX TABLE dc_log'],
	[ 'REINDEX TABLE CONCURRENTLY dc_log', stall => 'finish' ],
	[$attach],
	[ 'REINDEX INDEX CONCURRENTLY dc_log_index', stall => 'cancelled' ],
	['DROP INDEX CONCURRENTLY dc_log_index_ccnew'],
	[ 'VACUUM FULL dc_log', rebuilds => 1 ],
	['REINDEX INDEX witness_pkey'],
	['REINDEX INDEX CONCURRENTLY sites_60_pkey'],
	["$detach CONCURRENTLY"],
	['REINDEX TABLE witness'],
	['REINDEX TABLE CONCURRENTLY witness'],
	[$attach],
	['REINDEX TABLE sites_40'],
	["$replace y > 1"],
	['REINDEX INDEX pg_class_oid_index'],
	['REINDEX TABLE pg_trigger'],
	['VACUUM FULL sites_40, sites_45, sites_50, sites_60, sites_70, sites_1500'],
	[ 'VACUUM FULL witness', rebuilds => 1 ],
	['REINDEX SCHEMA public'],
	['REINDEX SCHEMA CONCURRENTLY public'],
	[ 'CLUSTER dc_log USING dc_log_index', rebuilds => 1 ],
	['ALTER TYPE tenant DROP ATTRIBUTE b'],
	[ "$detach CONCURRENTLY", stall => 'cancelled' ],
	["$detach FINALIZE"],
	['REINDEX SYSTEM postgres'],
	[$attach],
	['CLUSTER sites_40 USING sites_40_pkey'],
	['CLUSTER sites_60 USING sites_60_pkey'],
	[ 'CLUSTER witness USING witness_pkey', rebuilds => 1 ],
	['REINDEX DATABASE postgres'],
	["$replace x < 9"],
	[ "VACUUM FULL $catalogs", rebuilds => 1 ],
	[ "$detach CONCURRENTLY", stall => 'finish' ],
	['REINDEX DATABASE CONCURRENTLY postgres'],
	[$attach],
	[ 'CLUSTER pg_class USING pg_class_oid_index', rebuilds => 1 ],
	[ 'CLUSTER pg_trigger USING pg_trigger_oid_index', rebuilds => 1 ]);

sub describe
{
	my ($sql, %options) = @_;

	return {
		%options,
		sql => $sql,
		name => $options{stall} ? "$sql (stalled, $options{stall})" : $sql };
}

sub maintenance_steps
{
	return map { describe(@$_) } @steps;
}

# Like failure(), for a step that stalls.
sub stalled_failure
{
	my ($node, $db, $step, $meanwhile) = @_;
	my ($old, $observer) = (session($node), session($node));
	my $blocked = "SELECT $old->{pg_pid} = ANY (pg_blocking_pids($db->{pg_pid}))";

	$old->do(
		'BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK ONLY sites_40 IN ACCESS SHARE MODE; SELECT 1');
	$db->do($step->{sql}, { pg_async => PG_ASYNC });
	wait_until("$step->{sql} stalls", sub { $db->pg_ready || cached_value($observer, $blocked) });
	$meanwhile->();

	my $cancel = $step->{stall} eq 'cancelled';
	$cancel ? $observer->do("SELECT pg_cancel_backend($db->{pg_pid})") : $old->do('COMMIT');

	local $db->{RaiseError} = 0;
	return $cancel ? 'it ended before it was cancelled' : '' if $db->pg_result;
	return $cancel && $db->state eq '57014' ? ''        : $db->state . ' ' . $db->errstr;
}

# The statements that undo what a concurrent command has left half done.
sub repairs
{
	my ($db) = @_;
	my $pending = value($db, 'SELECT count(*) FROM pg_inherits WHERE inhdetachpending');
	my $invalid =
	  $db->selectcol_arrayref('SELECT indexrelid::regclass FROM pg_index WHERE NOT indisvalid');

	return ($pending ? ("$detach FINALIZE", $attach) : ()), map { "DROP INDEX $_" } @$invalid;
}

# REINDEX CONCURRENTLY leaves out of a TOAST index the values that only a standby could still
# see.  Until it no longer can, the server fails to rewrite that table, whichever it is.
my $failed_rewrites = 0;

sub failed_rewrites { return $failed_rewrites; }

# Returns the step's error, or the empty string.  One that loses a deadlock is tried
# again; SoakLog decides whose fault the deadlock was.
sub perform
{
	my ($node, $step, $while_stalled) = @_;
	my $db = session($node);
	my $error;

	$db->do("SET statement_timeout = '${PostgreSQL::Test::Utils::timeout_default}s'");
	$db->do('SET debug_discard_caches = ' . ($step->{sql} =~ $wholesale ? 0 : 1)) if discarding();
	for (1 .. $ATTEMPTS)
	{
		$error =
		  $step->{stall}
		  ? stalled_failure($node, $db, $step, $while_stalled)
		  : failure($db, $step->{sql});
		if (   $step->{sql} =~ /^(?:VACUUM FULL|CLUSTER)/
			&& $error =~ /^XX001.*missing chunk number 0/)
		{
			$failed_rewrites++;
			sleep 1;
			next;
		}
		last if $error !~ /^40P01/;
		next if $step->{sql} !~ /CONCURRENTLY/;
		for my $repair (repairs($db))
		{
			my $failed = perform($node, { sql => $repair });
			return $failed if $failed;
		}
	}
	return $error;
}

1;
