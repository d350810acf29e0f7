# Names, keys and groups in databases that are not UTF-8.

use strict;
use warnings FATAL => 'all';

use utf8;
use DiskconnTest qw(:all);
use Test::More;

my $node = start_node('main');

# Each pair of keys is in the byte order of its encoding.  In KOI8-R that is the
# reverse of their order in Unicode.
my %keys = (
	LATIN1 => [ 'Zürich', 'Århus' ],
	KOI8R => [ 'юг', 'арка' ],
	EUC_JP => [ '大阪', '東京' ]);

for my $encoding (sort keys %keys)
{
	my ($low, $high) = @{ $keys{$encoding} };

	session($node)
	  ->do(qq{CREATE DATABASE "$encoding" TEMPLATE template0 ENCODING $encoding LOCALE 'C'});
	local $ENV{PGCLIENTENCODING} = 'UTF8';
	my $db = install($node, $encoding);

	$db->do(<<~"SQL");
		CREATE TABLE "$low" ("$high" text PRIMARY KEY, "at $low" point, kind text);
		INSERT INTO "$low" VALUES ('$high', '(0, 0)', '$low'), ('other', '(1, 0)', '$high');
		SQL
	create_index($db, qq{"$low"}, "'at $low', fixed_radius => 1, group_by => 'kind'");
	$db->do(qq{INSERT INTO "$low" VALUES ('$low', '(2, 0)', '$low')});

	is(
		value($db, 'SELECT key, location FROM dc_indexes'),
		"$high|at $low",
		"$encoding: column names");
	is(value($db, "SELECT dc_component('$high'), dc_connected('$high', 'other')"),
		"$low|0", "$encoding: the smallest key in byte order, within the group");
	like(
		failure($db, qq{UPDATE "$low" SET "at $low" = '(NaN, 0)' WHERE "$high" = '$high'}),
		qr/^22(?=.*at $low)(?=.*$high)/s,
		"$encoding: an error names column and key");
}

done_testing();
