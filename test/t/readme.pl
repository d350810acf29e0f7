# The README's SQL runs, and gives the answers that its comments show.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my $script = join '', slurp_file('README.md') =~ /^```sql\n(.*?)^```/msg;
my @shown = $script =~ /; +-- (.*)/g;

cmp_ok(scalar @shown, '>', 0, 'the README shows answers');
is_deeply([ split /\n/, $node->safe_psql('postgres', $script) ], \@shown, 'and they are right');

done_testing();
