# After a package upgrade without a restart, sessions that have the library of 0.1.0 work
# beside those that load the new one, before the update and after it.

use strict;
use warnings FATAL => 'all';

use DiskconnRelease qw(:all);
use DiskconnTest    qw(:all);
use DiskconnUser    qw(:all);
use Test::More;

plan skip_all => 'the server under test is not the one that runs 0.1.0'
  unless same_server() || $ENV{RELEASE_MISSING};

my $node = start_release();
my $old = install($node);

create_user_objects($old);
create_sites($old, 'sites', 600);
move_sites($old, 'sites', 1, 100);

replace_files($node);
my $new = session($node);
answers_ok($new, 'sites', 'the new library takes over an index');

SKIP:
{
	skip 'this system does not list what a process has loaded', 2 unless -e '/proc/self/maps';

	my $maps = q{SELECT pg_read_file('/proc/self/maps')};
	like(value($old, $maps), qr/diskconn\.so \(deleted\)$/m, 'one session has the old file');
	like(value($new, $maps), qr/diskconn\.so$/m, 'and the other the new');
}

# The old library cannot read the new one's log entries, and builds instead.
sub exchange_ok
{
	my ($name) = @_;

	answers_ok($_, 'sites', "$name: the index is right") for $old, $new;
	my $builds = status($new, 'sites', 'builds');

	move_sites($old, 'sites', 101, 150);
	answers_ok($new, 'sites', "$name: the new library sees the old one's changes");
	is(status($new, 'sites', 'builds'), $builds, "$name: without a rebuild");

	move_sites($new, 'sites', 301, 500);
	answers_ok($old, 'sites', "$name: the old library sees the new one's changes");
	answers_ok($new, 'sites', "$name: and so does the new");
	return;
}

exchange_ok('before the update');
user_objects_ok($new, 'the new library');
user_objects_ok($old, 'the old library');

create_sites($new, 'later', 100);
move_sites($old, 'later', 1, 50);
answers_ok($_, 'later', 'the old library writes to an index that the new one made') for $old, $new;

# Each writes and then asks without seeing the other, which no serial order allows.
$_->do('BEGIN ISOLATION LEVEL SERIALIZABLE') for $old, $new;
$old->do('INSERT INTO later VALUES (101, 1, 1, 1)');
$new->do('INSERT INTO later VALUES (102, 1, 1, 1)');
my $failures = join '', map { failure($_, "SELECT dc_component_count('later')") } $old, $new;
$failures .= failure($_, 'COMMIT') for $old, $new;
like($failures, qr/^40001/, 'write skew between the libraries is refused');

$old->do('BEGIN');
move_sites($old, 'sites', 501, 550);
$new->do('SET lock_timeout = 60000; ALTER EXTENSION diskconn UPDATE');
is(catalog_version($new), current_version(), 'the update');
answers_ok($new, 'sites', 'an open transaction of the old library stays unseen');

is(failure($old, 'COMMIT'), '', 'and it commits');
exchange_ok('after the update');

is(failure($old, 'UPDATE sites SET x = y, y = x'), '', 'the old library changes many rows');
answers_ok($_, 'sites', 'the index is right in the end') for $old, $new;

done_testing();
