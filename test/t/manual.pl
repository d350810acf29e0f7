# The SQL on each page of the manual runs, from top to bottom in a new database.  A comment
# after a one-line SELECT is its answer, and must be right.

use strict;
use warnings FATAL => 'all';

use DiskconnTest qw(:all);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my %printed = (true => 't', false => 'f');
my $answered = qr/^(SELECT .*;) +-- (.*)$/m;
my $pages = 0;

for my $page ('README.md', glob 'docs/*.md')
{
	my $script = join '', slurp_file($page) =~ /^```sql\n(.*?)^```/msg or next;
	my $database = 'page' . ++$pages;
	my @shown;

	while ($script =~ /$answered/g)
	{
		push @shown, $printed{$2} // $2;
	}
	$script =~ s/$answered/\\echo <answer>\n$1\n\\echo <\/answer>/g;
	$script =~ s/^(CREATE EXTENSION [^;]*)/cached($1)/gem;
	$node->safe_psql('postgres', "CREATE DATABASE $database");

	my ($status, $output, $errors) = $node->psql($database, $script);

	is($status, 0, "the SQL of $page runs") or diag($errors);
	is_deeply([ $output =~ m{^<answer>\n(.*?)\n</answer>$}msg ], \@shown, 'with the answers shown')
	  if @shown;
	is_deeply([ $output =~ /notification "cut_off" with payload "(\d+)"/g ], [3], 'and one alert')
	  if $script =~ /LISTEN cut_off/;
}
cmp_ok($pages, '>', 1, 'the pages were found');

# Having run the page, we have run the files.
my $recipes = slurp_file('docs/recipes.md');
ok(index($recipes, "```sql\n" . slurp_file($_) . '```') >= 0, "the manual shows $_ as it is")
  for glob 'examples/recipes/*.sql';

done_testing();
