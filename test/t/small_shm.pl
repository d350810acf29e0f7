# A /dev/shm that runs out, as a container's does.

use strict;
use warnings FATAL => 'all';

# Start over in a mount namespace with a small /dev/shm, before the test modules take
# over the output.  Mounting takes the namespace's root, and the server takes anyone else.
BEGIN
{
	my @enter = (
		qw(unshare --map-root-user --mount sh -c),
		"mount -t tmpfs -o size=12m tmpfs /dev/shm && exec unshare --map-user=$> \"\$@\"", 'sh');

	if (!$ENV{SMALL_SHM} && system(@enter, 'true') == 0)
	{
		local $ENV{SMALL_SHM} = 1;
		exec @enter, $^X, (map { "-I$_" } @INC), $0;
	}
}

use DiskconnTest qw(:all);
use List::Util   qw(sum0);
use Test::More;

plan skip_all => 'needs unprivileged user namespaces' unless $ENV{SMALL_SHM};

my $node = start_node('main', lazy => 1, conf => ['max_parallel_workers = 0']);
my $db = install($node);

sub ask { return failure($db, "SELECT dc_component_count('$_[0]')"); }

sub grow
{
	my ($from, $to) = @_;

	return failure($db, cached(<<~"SQL"));
		INSERT INTO chains
		SELECT i + 1, i % 1000 * 1.5, i / 1000 * 10, 1
		FROM generate_series($from * 1000, $to * 1000 - 1) AS i
		SQL
}

create_sites($db, 'sites', 500);
create_chains($db, 'chains', 10);
is(ask('chains'), '', 'a small index fits');

# No engine can hold 600,000 rows of 28 bytes in 12 MB.
my ($chains, $error) = (10, '');
while (!$error && $chains < 600)
{
	$error = grow($chains, $chains + 4) || ask('chains');
	$chains += 4;
}
my $names_the_fix = qr{^53[12]00 .*HINT:.*/dev/shm}s;
like($error, $names_the_fix, 'growing out of it: the error names the fix');

is(grow($chains, 600), '', 'writes go on');
like(ask('chains'), $names_the_fix, 'a build that does not fit gets the same error');
answers_ok($db, 'sites', 'a smaller index still answers');
answers_ok(session($node), 'sites', 'also to a new connection');

$db->do(cached('DELETE FROM chains WHERE id > 10000'));
is(value($db, "SELECT dc_component_count('chains')"), 10, 'with fewer rows it fits again');

# Bytes that /dev/shm has handed out, which a file with holes does not show in its size.
sub in_use
{
	return 512 * sum0 map { (stat)[12] } glob '/dev/shm/*';
}

grow(10, 60);
my $idle = session($node);
is(value($idle, "SELECT dc_component_count('chains')"), 60, 'a second connection maps the index');

my ($before, $held) = (in_use(), status($db, 'chains', 'memory_bytes'));
drop_table($db, 'chains');
cmp_ok($before - in_use(), '>', $held / 2, 'dropping it frees /dev/shm while that one idles');

done_testing();
