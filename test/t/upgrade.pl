# Updating from each earlier version gives the same objects as a fresh install, and keeps
# an index working.
#
# A fresh install runs the first version's script and then every update script.  So that
# the comparison is known to work, the test also makes up two versions that differ from
# the current one: one whose update to it is complete, and one whose update is not.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my $current = $node->safe_psql('postgres',
	q{SELECT default_version FROM pg_available_extensions WHERE name = 'diskconn'});
my @earlier = split /\n/, $node->safe_psql(
	'postgres', qq{
	SELECT version FROM pg_available_extension_versions
	WHERE name = 'diskconn' AND version <> '$current'});

my $objects = q{
	SELECT pg_describe_object(classid, objid, 0), obj_description(objid, classid::regclass::name),
	       pg_get_functiondef(p.oid), p.proacl, c.relacl, c.reloptions, pg_get_viewdef(c.oid),
	       (SELECT array_agg(pg_get_indexdef(indexrelid) ORDER BY 1) FROM pg_index WHERE indrelid = c.oid),
	       e.evtevent, e.evttags, e.evtenabled, e.evtfoid::regproc
	FROM pg_depend
	LEFT JOIN pg_proc p ON (classid, objid) = (p.tableoid, p.oid)
	LEFT JOIN pg_class c ON (classid, objid) = (c.tableoid, c.oid)
	LEFT JOIN pg_event_trigger e ON (classid, objid) = (e.tableoid, e.oid)
	WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'diskconn')
	ORDER BY 1};

my $databases = 0;

# The objects after an update from this version.  Changes are logged on both sides of it.
sub updated_from
{
	my ($version) = @_;
	my $database = 'from' . ++$databases;

	$node->safe_psql('postgres', "CREATE DATABASE $database");
	my $create = cached("CREATE EXTENSION diskconn VERSION '$version'");
	my $answers = $node->safe_psql(
		$database, qq{
		$create;
		CREATE TABLE t AS SELECT i AS id, point(2 * i, 0) AS p FROM generate_series(1, 9) i;
		SELECT dc_create_index('t', 'p', key => 'id', fixed_radius => 1);
		DELETE FROM t WHERE id = 3;
		SET client_min_messages = warning;
		ALTER EXTENSION diskconn UPDATE;
		DELETE FROM t WHERE id = 6;
		SELECT dc_component_count('t'), dc_verify('t');});

	is($answers, "9\n3|t", "a chain indexed under $version falls in three");
	return $node->safe_psql($database, cached($objects));
}

my $fresh = updated_from($current);
like($fresh, qr/function dc_connected/, 'the listing has the objects');
is(updated_from($_), $fresh, "an update from $_ equals a fresh install") for @earlier;

my $folder = $node->safe_psql('postgres', q{SELECT setting FROM pg_config WHERE name = 'SHAREDIR'});
my $script = "$folder/extension/diskconn";
my $function = 'ALTER FUNCTION dc_verify(regclass)';
my %update = (complete => "$function RESET work_mem;", incomplete => 'SELECT 1;');

for my $version (keys %update)
{
	append_to_file("$script--$current--$version.sql", "$function SET work_mem = '1MB';");
	append_to_file("$script--$version--$current.sql", $update{$version});
}
is(updated_from('complete'), $fresh, 'a complete update equals a fresh install');
isnt(updated_from('incomplete'), $fresh, 'and an incomplete one does not');

done_testing();
