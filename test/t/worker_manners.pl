# The background worker holds nobody up, and has no rights but the table's owner's.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('main', conf => [ 'diskconn.worker_idle_time = 600', 'autovacuum = off' ]);
my $admin = session($node);

# A group type whose hash function is slow, and checks who runs it, when the worker does.
$admin->do($_) for 'CREATE ROLE owner', 'CREATE DATABASE busy';
my $db = install($node, 'busy');
$db->do(cached(<<~'SQL'));
	CREATE TYPE tag AS ENUM ('a');
	CREATE FUNCTION tag_equal(tag, tag) RETURNS boolean LANGUAGE internal IMMUTABLE STRICT AS 'enum_eq';
	CREATE OPERATOR === (FUNCTION = tag_equal, LEFTARG = tag, RIGHTARG = tag);
	CREATE OPERATOR CLASS tag_order DEFAULT FOR TYPE tag USING btree AS OPERATOR 3 ===;
	CREATE FUNCTION tag_hash(tag) RETURNS int LANGUAGE plpgsql AS $$
	BEGIN
		IF current_setting('application_name') = '' THEN
			IF current_user <> 'owner' OR current_setting('search_path') NOT IN ('', '""', 'pg_catalog, pg_temp') THEN
				RAISE 'running as %', current_user;
			END IF;
			PERFORM pg_sleep(0.001);
		END IF;
		RETURN 1;
	END $$;
	CREATE OPERATOR CLASS tag_ops DEFAULT FOR TYPE tag USING hash AS OPERATOR 1 ===, FUNCTION 1 tag_hash(tag);
	CREATE TABLE slow AS SELECT i AS id, point(3 * i, 0) AS p, 'a'::tag AS g FROM generate_series(1, 100000) i;
	ALTER TABLE slow OWNER TO owner;
	SQL
cache_in($db, 'tag_hash');
create_index($db, 'slow', "'p', key => 'id', fixed_radius => 1, group_by => 'g'");
my $slow = rows_of('slow');

my $worker = "pg_stat_activity WHERE backend_type = 'diskconn worker' AND datname = 'busy'";

# A build takes the worker minutes, so whatever waited for it would time out.
sub start_slow_build
{
	$db = session($node, 'busy');
	$db->do("VACUUM FULL $slow");
	$db->do("ALTER TABLE $slow SET (fillfactor = 100)");
	wait_until('the worker builds',
		sub { cached_value($admin, "SELECT count(*) FROM $worker AND wait_event = 'PgSleep'") });
	return;
}

start_slow_build();
is(
	value($admin, "SELECT query FROM $worker"),
	'diskconn: updating the index on slow',
	'pg_stat_activity says what it does');
is(status($db, 'slow', 'last_error'), '', "it runs the table's code as its owner");

for my $ddl (
	"ALTER TABLE $slow ADD extra int",
	"VACUUM FULL $slow",
	"VACUUM $slow",
	'VACUUM FULL dc_log',
	"CREATE INDEX CONCURRENTLY ON $slow (id)")
{
	start_slow_build();
	is(failure($db, "SET lock_timeout = '60s'") . failure($db, $ddl), '', "$ddl is not held up");
}
is(status($db, 'slow', 'last_error'), '', 'and giving way is no error');

$db->do("BEGIN; LOCK $slow");
wait_until('the worker rests',
	sub { cached_value($admin, "SELECT state = 'idle' AND backend_xmin IS NULL FROM $worker") });
is(value($admin, 'SELECT count(*) FROM pg_locks WHERE NOT granted'),
	0, 'it waits for no table, and holds no snapshot');
$db->do('COMMIT');

for my $command ('CREATE DATABASE copy TEMPLATE busy', 'ALTER DATABASE busy RENAME TO busier')
{
	start_slow_build();
	$db->disconnect;
	is(failure($admin, $command), '', "$command is not held up");
}
$admin->do('ALTER DATABASE busier RENAME TO busy');

start_slow_build();
$db->disconnect;
$admin->disconnect;
ok($node->stop('smart'), 'nor is a shutdown');

$node->start;
$admin = session($node);
value(session($node, 'busy'), "SELECT dc_component_count('slow')");
start_slow_build();
$db->disconnect;
is(failure($admin, 'DROP DATABASE busy'), '', 'nor DROP DATABASE');

$admin->do($_)
  for "LOAD 'diskconn'", 'ALTER SYSTEM SET diskconn.max_workers = 2', 'SELECT pg_reload_conf()';
for my $name (qw(one two three))
{
	$admin->do("CREATE DATABASE $name");
	create_sites(install($node, $name), 'sites', 10);
}
my $served = <<~'SQL';
	SELECT string_agg(datname, ' ' ORDER BY datname)
	FROM pg_stat_activity WHERE backend_type = 'diskconn worker'
	SQL
answers_ok(session($node, 'three'), 'sites', 'a database beyond the limit answers');
is(value($admin, $served), 'one two', 'and leaves the processes to others');

done_testing();
