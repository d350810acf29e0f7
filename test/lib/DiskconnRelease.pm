# Servers that run the real diskconn 0.1.0, and the ways from there to this checkout's
# library.  scripts/run-tap installs the release for the tests that use this module.
#
# The release's server has no assertions, so only its successor can discard its caches.

package DiskconnRelease;

use strict;
use warnings FATAL => 'all';

use DiskconnTest   qw(discard_settings value);
use Exporter       qw(import);
use File::Basename qw(basename dirname);
use File::Copy     qw(copy);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(
  start_release same_server same_major can_pg_upgrade replace_files pg_upgrade
  restart_upgraded catalog_version current_version);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

sub pg_config
{
	my ($option) = @_;

	return (run_command([ 'pg_config', $option ]))[0];
}

# pg_upgrade needs both clusters to agree on checksums, whose default depends on the version.
sub create_node
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name, %options);

	$node->init(extra => ['--data-checksums']);
	$node->append_conf(
		'postgresql.conf', join "\n",
		'log_statement = none',
		'shared_buffers = 64MB',
		'max_connections = 30',
		'max_prepared_transactions = 5',
		'jit = off');
	return $node;
}

# A running server whose diskconn is 0.1.0.  Skips the whole test if there can be none.
sub start_release
{
	plan skip_all => $ENV{RELEASE_MISSING} if $ENV{RELEASE_MISSING};

	my $node = create_node('release', install_path => dirname($ENV{RELEASE_BINDIR}));
	$node->start;
	return $node;
}

# Whether the release's server is the one under test, and so can load either library.
sub same_server
{
	return $ENV{RELEASE_SAME_SERVER};
}

sub tested_version
{
	return PostgreSQL::Version->new(pg_config('--version'));
}

# Whether the server under test can start on this node's data.
sub same_major
{
	my ($node) = @_;

	return $node->pg_version->major == tested_version()->major;
}

# An earlier minor version may not understand the catalogs of a later one.
sub can_pg_upgrade
{
	my ($node) = @_;

	return $node->pg_version <= tested_version();
}

# Installs this checkout's files as a package manager does.  Each takes the name of the
# old one, which a process that has it open keeps.
sub replace_files
{
	my ($node) = @_;

	for my $place ([ '--pkglibdir', '' ], [ '--sharedir', '/extension' ])
	{
		my ($option, $below) = @$place;
		my $folder = $node->config_data($option) . $below;

		for my $file (glob pg_config($option) . "$below/diskconn*")
		{
			copy($file, "$folder/new") or die "cannot copy $file: $!\n";
			rename "$folder/new", "$folder/" . basename($file) or die "cannot replace $file: $!\n";
		}
	}
	return;
}

# Debian's 15.20 gives every column an option that 18.6 does not know, and pg_upgrade
# fails on that with or without diskconn.
sub drop_column_versions
{
	my ($node) = @_;
	my $databases =
	  $node->safe_psql('postgres', 'SELECT datname FROM pg_database WHERE datallowconn');

	$node->safe_psql($_,
		q{UPDATE pg_attribute SET attoptions = NULL WHERE attoptions::text ~ '^\{pg_attver=\d+\}$'})
	  for split /\n/, $databases;
	return;
}

# Stops a node, and returns its successor on the server under test, running.
sub pg_upgrade
{
	my ($old) = @_;
	my $new = create_node('upgraded');

	drop_column_versions($old) unless same_major($old);
	$old->stop;
	chdir $new->basedir or die "cannot enter the new node's folder: $!\n";
	my $status = system_log(
		'pg_upgrade', '--no-sync',
		'--old-bindir' => $ENV{RELEASE_BINDIR},
		'--new-bindir' => pg_config('--bindir'),
		'--old-datadir' => $old->data_dir,
		'--new-datadir' => $new->data_dir,
		'--old-port' => $old->port,
		'--new-port' => $new->port,
		'--socketdir' => $new->host);
	chdir $ENV{TESTDIR} or die "cannot return to $ENV{TESTDIR}: $!\n";
	if ($status != 0)
	{
		my @logs = glob $new->data_dir . '/pg_upgrade_output.d/*/{*.txt,log/*.log}';

		copy($_, $PostgreSQL::Test::Utils::log_path) for @logs;
		die "pg_upgrade failed\n";
	}
	$new->append_conf('postgresql.conf', $_) for discard_settings();
	$new->start;
	return $new;
}

# Stops a node, and returns one that runs this checkout's library on the server under
# test, with the same databases.  It gets there by the shortest way.
sub restart_upgraded
{
	my ($node) = @_;

	return pg_upgrade($node) unless same_major($node);

	$node->stop;
	if (same_server())
	{
		replace_files($node);
	}
	else
	{
		my $old = $node;

		$old->backup_fs_cold('stopped');
		$node = PostgreSQL::Test::Cluster->new('upgraded');
		$node->init_from_backup($old, 'stopped');
		$node->append_conf('postgresql.conf', $_) for discard_settings();
	}
	$node->start;
	return $node;
}

sub catalog_version
{
	my ($db) = @_;

	return value($db, q{SELECT extversion FROM pg_extension WHERE extname = 'diskconn'});
}

# The version of this checkout, whatever a node has installed.
sub current_version
{
	my $control = slurp_file(pg_config('--sharedir') . '/extension/diskconn.control');

	return ($control =~ /^default_version = '(.*)'/m)[0];
}

1;
