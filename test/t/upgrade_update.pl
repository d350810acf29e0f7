# ALTER EXTENSION UPDATE from the real 0.1.0 keeps what users have built and granted, and
# fails none of the writers and readers beside it, whether it commits or rolls back.

use strict;
use warnings FATAL => 'all';

use DBD::Pg         qw(:async);
use DiskconnRelease qw(:all);
use DiskconnTest    qw(:all);
use DiskconnUser    qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_release();
my $db = install($node);

create_user_objects($db);
create_sites($db, $_, 200) for qw(growing moving quiet);

my $public = $db->selectcol_arrayref(<<~'SQL');
	SELECT oid::regprocedure FROM pg_proc WHERE probin = '$libdir/diskconn' AND proname NOT IN (
		'dc_capture', 'dc_queued', 'dc_definition', 'dc_plan', 'dc_ddl', 'dc_index_status',
		'dc_log_entries')
	SQL
is(value($db, <<~'SQL', $public), '', 'a view depends on every public function');
	SELECT string_agg(f::text, ' ') FROM unnest(?::regprocedure[]) AS f
	WHERE f NOT IN (SELECT refobjid FROM pg_depend WHERE classid = 'pg_rewrite'::regclass)
	SQL

$db->do('CREATE ROLE analyst');
$db->do("REVOKE ALL ON $_ FROM PUBLIC; GRANT ALL ON $_ TO analyst WITH GRANT OPTION")
  for map { "FUNCTION $_" } @$public;
$db->do(<<~'SQL');
	REVOKE ALL ON dc_indexes FROM PUBLIC;
	GRANT SELECT ON dc_indexes, monitor, quiet TO analyst;
	SQL
$db->do(slurp_file('test/lib/interface.sql'));
$db->disconnect;

$node = restart_upgraded($node);
$db = session($node);
$db->do('SET lock_timeout = 60000; CREATE TABLE stop ()');

# No row of "growing" is ever removed.  Removing one that an index had missed would force a
# rebuild, which hides the loss.
my %job = (
	inserter => [
		'read committed',
		'INSERT INTO growing SELECT max(id) + 1, 60 * random(), 60 * random(), 1 FROM growing' ],
	mover => [
		'repeatable read', q{UPDATE moving SET x = y, y = x WHERE id = currval('mover') % 200 + 1}
	],
	reader => [ 'read committed', q{ASSERT wrong_answers('growing') = 0} ],
	reporter =>
	  [ 'serializable', q{ASSERT wrong_answers('moving') + wrong_answers('growing') = 0} ],
	watcher => [ 'read committed', 'PERFORM sum(log_entries) FROM monitor' ]);
my $pause = discarding() ? 0.3 : 0.005;
my %worker;

for my $name (sort keys %job)
{
	my ($isolation, $statement) = @{ $job{$name} };

	$db->do("CREATE SEQUENCE $name");
	$worker{$name} = session($node);
	$worker{$name}->do('SET debug_discard_caches = 0') if discarding();
	$worker{$name}->do("SET default_transaction_isolation = '$isolation'");
	$worker{$name}->do(<<~"SQL", { pg_async => PG_ASYNC });
		DO \$\$ BEGIN
			WHILE NOT EXISTS (TABLE stop) LOOP
				PERFORM nextval('$name');
				$statement;
				PERFORM pg_sleep($pause);
				COMMIT;
			END LOOP;
		END \$\$
		SQL
}

# Waits until each worker has been through a whole round, has failed, or waits for a lock.
sub let_workers_run
{
	for my $name (sort keys %worker)
	{
		my $goal = cached_value($db, "SELECT last_value + 3 FROM $name");
		my $query = "SELECT last_value >= $goal OR pg_backend_pid() = "
		  . "ANY (pg_blocking_pids($worker{$name}{pg_pid})) FROM $name";

		wait_until("the $name gets on",
			sub { $worker{$name}->pg_ready || cached_value($db, $query) });
	}
	return;
}

sub update
{
	my ($end) = @_;

	let_workers_run();
	$db->do('BEGIN; ALTER EXTENSION diskconn UPDATE');
	let_workers_run();
	$db->do($end);
	let_workers_run();
	return;
}

update('ROLLBACK');
is(catalog_version($db), '0.1.0', 'an update is rolled back');
move_sites($db, 'quiet', 1, 50);
answers_ok($db, $_, "and $_ is right") for qw(growing moving quiet);

my ($writer, $reader) = map { session($node) } 1 .. 2;
$reader->do('BEGIN ISOLATION LEVEL REPEATABLE READ');
answers_ok($reader, 'quiet', 'a snapshot is taken');
move_sites($db, 'quiet', 51, 100);
$writer->do('BEGIN');
move_sites($writer, 'quiet', 101, 150);

update('COMMIT');
is(catalog_version($db), current_version(), 'an update is committed');
answers_ok($db, 'quiet', 'a change from before it is seen');
answers_ok($writer, 'quiet', 'a transaction that spans it sees its own changes');
$writer->do('COMMIT');
answers_ok($db, 'quiet', 'and so do others, once it commits');
answers_ok($reader, 'quiet', 'a snapshot from before it sees none of them');
$reader->do('COMMIT');

$db->do('INSERT INTO stop DEFAULT VALUES');
is(eval { $worker{$_}->pg_result; '' } // $@, '', "the $_ never failed") for sort keys %worker;
answers_ok($db, $_, "$_ is right in the end") for qw(growing moving quiet);

my $builds = status($db, 'quiet', 'builds');
move_sites($db, 'quiet', 151, 200);
answers_ok($db, 'quiet', 'an index follows changes after the update');
is(status($db, 'quiet', 'builds'), $builds, 'without another build');

user_objects_ok($db, 'after the update');
is(cached_value($db, q{SELECT string_agg(b::text, E'\n') FROM broken_calls b}),
	'', 'every call of 0.1.0 keeps its result and its grants');

$db->do('SET ROLE analyst');
is(
	value($db, 'SELECT tbl, dc_component_count(tbl) > 0 FROM dc_indexes JOIN monitor USING (tbl)'),
	'quiet|1',
	'a role can use what it was granted');

done_testing();
