# The soak's clients: a pgbench that runs scripts of test/soak against one server.

package SoakLoad;

use strict;
use warnings FATAL => 'all';

use IPC::Run;
use PostgreSQL::Test::Utils;
use DiskconnTest qw(:all);

# "weights" says how often each script runs, and "standby" that the server is one.
sub new
{
	my ($class, $node, %options) = @_;
	my @command = (
		'pgbench', '--no-vacuum',
		'--time=86400', "--client=$options{clients}",
		'--define=standby=' . ($options{standby} // 0), '--define=discarding=' . discarding());

	for my $name (sort keys %{ $options{weights} })
	{
		my $file = $node->basedir . "/$name.sql";
		append_to_file($file, slurp_file("test/soak/$_.sql")) for 'begin', $name;
		push @command, "--file=$file\@$options{weights}{$name}";
	}
	push @command, $node->connstr('postgres') . ' application_name=soak';
	return bless { node => $node, command => \@command, standby => $options{standby} }, $class;
}

sub start
{
	my ($self) = @_;
	my $db = session($self->{node});
	my $output = "$PostgreSQL::Test::Utils::log_path/pgbench_" . $self->{node}->name . '.log';

	$self->{pgbench} = IPC::Run::start($self->{command}, '>>', $output, '2>&1');
	wait_until(
		'pgbench connects',
		sub {
			cached_value($db,
				"SELECT count(*) FROM pg_stat_activity WHERE application_name = 'soak'");
		});
	return;
}

# A prepared transaction whose client was struck would block the others for ever.
sub commit_orphans
{
	my ($db) = @_;
	my $orphans = $db->selectcol_arrayref(
		'SELECT gid FROM pg_prepared_xacts WHERE gid::int NOT IN (SELECT pid FROM pg_stat_activity)'
	);

	# Its client may have finished it, and left, between the two halves of that query.
	for my $error (grep { length } map { failure($db, "COMMIT PREPARED '$_'") } @$orphans)
	{
		die "$error\n" unless $error =~ /^42704/;
	}
	return;
}

# Lets the clients finish their transactions, and leaves none prepared.
sub stop
{
	my ($self) = @_;
	my $pgbench = $self->{pgbench};
	my $db = session($self->{node});

	$db->do('SET debug_discard_caches = 0') if discarding();

	# This is how pgbench hears that its time is up.
	$pgbench->signal('ALRM');
	wait_until(
		'pgbench ends',
		sub {
			commit_orphans($db) unless $self->{standby};
			return !value($db, <<~'SQL');
				SELECT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = 'soak')
					OR EXISTS (SELECT FROM pg_prepared_xacts WHERE NOT pg_is_in_recovery())
				SQL
		});
	$pgbench->finish;
	return;
}

1;
