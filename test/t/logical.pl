# A logical subscriber keeps an index of its own, under a FOR ALL TABLES publication.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use Test::More;

my ($publisher, $subscriber) =
  map { start_node($_, init => [ allows_streaming => 'logical' ]) } qw(publisher subscriber);
my ($source, $target) = map { install($_) } $publisher, $subscriber;

# Without caches the subscriber copies or applies some ten rows a second.
my $rows = discarding() ? 60 : 2000;

create_sites($source, 'sites', $rows);
create_sites($target, 'sites', 0);
answers_ok($target, 'sites', 'the subscriber starts empty');

# The subscriber publishes as well, as the middle of a cascade would.
$_->do('CREATE PUBLICATION everything FOR ALL TABLES') for $source, $target;
$source->do("ALTER SYSTEM SET logical_decoding_work_mem = '64kB'");
$publisher->reload;
$target->do('CREATE SUBSCRIPTION copy CONNECTION '
	  . $target->quote($publisher->connstr('postgres'))
	  . ' PUBLICATION everything WITH (streaming = on)');
{
	# For the sessions that poll.
	local $ENV{PGOPTIONS} = '-c debug_discard_caches=0';
	$subscriber->wait_for_subscription_sync($publisher, 'copy');
}

sub both_ok
{
	my ($name) = @_;
	my $digest = "SELECT count(*), sum(dc_component('sites', id)) FROM sites";

	catch_up($publisher, 'copy');
	answers_ok($target, 'sites', "$name: the subscriber is right");
	is(value($target, $digest), value($source, $digest), "$name: and agrees with the publisher");
	return;
}

both_ok('initial copy');
my $builds = status($target, 'sites', 'builds');

move_sites($source, 'sites', 1, $rows / 10);
$source->do('DELETE FROM sites WHERE id % 13 = 0');
$source->do("INSERT INTO sites SELECT id + 2000, y, x, r FROM sites WHERE id <= $rows / 20");
$source->do('UPDATE sites SET id = id + 3000 WHERE id <= 20');
both_ok('inserts, updates, deletes and new keys');

with_caches(
	[ $publisher, $subscriber ],
	sub {
		$source->do(
			"INSERT INTO sites SELECT i, i, -9, 1 FROM generate_series($rows + 1, 2000) AS i")
		  if discarding();
		$source->do('BEGIN');
		move_sites($source, 'sites', 1, 1500);
		$source->do('SAVEPOINT s; DELETE FROM sites; ROLLBACK TO s; COMMIT');
		both_ok('a streamed transaction');
		is(status($target, 'sites', 'builds'), $builds, 'the subscriber catches up from its log');

		move_sites($source, 'sites', 1, 1000) for 1 .. 30;
		both_ok('enough writes that both sides trim their logs');
	});

$source->do(
	'TRUNCATE ' . rows_of('sites') . '; INSERT INTO sites VALUES (1, 0, 0, 1), (2, 2, 0, 1)');
both_ok('TRUNCATE');

$target->do('INSERT INTO sites VALUES (3, 4, 0, 1)');
is(value($target, "SELECT dc_component_size('sites', 1)"), 3, 'the subscriber can write too');
unlike(PostgreSQL::Test::Utils::slurp_file($_->logfile), qr/ERROR/, $_->name . ' logged no error')
  for $publisher, $subscriber;

done_testing();
