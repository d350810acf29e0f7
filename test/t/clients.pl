# Each program of examples/clients runs against a real server, and the manual shows it as it is.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my $page = slurp_file('docs/clients.md');
my $folder = 'examples/clients';
my $python = '/usr/bin/python3';    # the one that Debian's packages are for
my $databases = 0;

# Each program would take minutes to install these.
if (discarding())
{
	$node->safe_psql('template1', cached('CREATE EXTENSION postgis; CREATE EXTENSION diskconn'));
	$node->safe_psql('postgres', 'ALTER ROLE ALL SET client_min_messages = warning');
}

for (
	[ $python, 'with_psycopg.py', "route: [1, 2, 3]\nwithout 2: False\n" ],
	[ $python, 'with_asyncpg.py', "size: 3\nsplit 1 2\n" ],
	[ $python, 'with_django/run.py', "[(1, 1), (2, 1), (3, 3)]\n" ],
	[
		'node', 'with_node.js',
		qq([{"component":"1","size":"2"},{"component":"3","size":"1"}]\n[{"id":1},{"id":2}]\n) ],
	[ 'bash', 'load_csv.sh', "4\nAirport\nHarbour Station Park\n" ])
{
	my ($interpreter, $program, $output) = @$_;
	my $database = 'client' . ++$databases;

	$node->safe_psql('postgres', "CREATE DATABASE $database");
	$node->command_like(
		[
			'env', "PGDATABASE=$database", 'PGUSER=' . getpwuid $>, $interpreter,
			"$folder/$program" ],
		qr/\A\Q$output\E\z/,
		$program);
}
ok(index($page, slurp_file("$folder/$_") . '```') >= 0, "the manual shows $_")
  for qw(with_psycopg.py with_asyncpg.py with_node.js load_csv.sh with_django/radios/models.py
  with_django/radios/migrations/0002_diskconn.py);

done_testing();
