# After a package upgrade and a restart, the library works under the catalog of 0.1.0, and
# reads what 0.1.0 logged for the transactions that it prepared.

use strict;
use warnings FATAL => 'all';

use DBD::Pg         qw(:async);
use DiskconnRelease qw(:all);
use DiskconnTest    qw(:all);
use DiskconnUser    qw(:all);
use Test::More;

my $node = start_release();
my $db = install($node);
my $keeps_prepared = same_major($node);

create_user_objects($db);
create_sites($db, 'sites', 600);
move_sites($db, 'sites', 1, 100);

# Between them: every type of key, a group, and an entry that is large enough to be toasted.
my %change = (
	large => 'UPDATE sites SET x = y, y = x WHERE id BETWEEN 101 AND 400',
	small => q{
		DELETE FROM sites WHERE id = 401;
		INSERT INTO sites VALUES (601, 20, 20, 4);
		UPDATE by_uuid.t SET r = 3 WHERE id = 1;
		UPDATE by_text.t SET r = 3 WHERE id = 1;
		UPDATE teams SET team = 'red' WHERE id = 2},
	abandoned => 'DELETE FROM sites WHERE id BETWEEN 451 AND 500',
	late => 'DELETE FROM sites WHERE id BETWEEN 501 AND 550');
$db->do(<<~'SQL');
	CREATE TABLE teams (id int PRIMARY KEY, at point, team text);
	INSERT INTO teams VALUES (1, '(0, 0)', 'red'), (2, '(2, 0)', 'blue'), (3, '(4, 0)', 'red');
	SELECT dc_create_index('teams', 'at', fixed_radius => 1, group_by => 'team');
	SQL
if ($keeps_prepared)
{
	$db->do("BEGIN; $change{$_}; PREPARE TRANSACTION '$_'") for sort keys %change;
}
$db->disconnect;

$node = restart_upgraded($node);
$db = session($node);
is(catalog_version($db), '0.1.0', 'the catalog is still the old one');
answers_ok($db, 'sites', 'an index of 0.1.0 is right');

SKIP:
{
	skip 'pg_upgrade carries no prepared transactions to another major version', 5
	  unless $keeps_prepared;

	my $builds = 'SELECT sum(builds) FROM dc_indexes';
	$db->do('SELECT dc_component_count(tbl) FROM dc_indexes');
	my $before = value($db, $builds);

	$db->do("COMMIT PREPARED '$_'") for qw(large small);
	$db->do("ROLLBACK PREPARED 'abandoned'");
	answers_ok($db, 'sites', 'transactions that 0.1.0 prepared are committed and rolled back');
	is(value($db, "SELECT dc_component_count('teams')"), 1, 'with groups');
	for my $type (qw(uuid text))
	{
		my $answers = "SELECT k, dc_component('by_$type.t', k) FROM by_$type.t";
		my $truth = "SELECT k, component FROM by_$type.truth";
		is(cached_value($db, "$answers EXCEPT $truth"), '', "with $type keys");
	}
	is(value($db, $builds), $before, 'and no index is rebuilt for them');
}

user_objects_ok($db, 'before the update');

my $updater = session($node);
$updater->do('ALTER EXTENSION diskconn UPDATE', { pg_async => PG_ASYNC });
if ($keeps_prepared)
{
	wait_until(
		'the update waits or ends',
		sub {
			$updater->pg_ready
			  || cached_value($db, 'SELECT count(*) FROM pg_locks WHERE NOT granted');
		});
	$db->do("COMMIT PREPARED 'late'");
}
$updater->pg_result;
is(catalog_version($db), current_version(), 'the update ends once nothing is prepared');
answers_ok($db, 'sites', 'and loses no change');

done_testing();
