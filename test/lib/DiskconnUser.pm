# What a user of 0.1.0 has built on it: indexed tables, and views and a function that
# depend on all of its public objects.  They must work under every later version.

package DiskconnUser;

use strict;
use warnings FATAL => 'all';

use DiskconnTest   qw(:all);
use Exporter       qw(import);
use File::Basename qw(dirname);
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(create_user_objects user_objects_ok);
our %EXPORT_TAGS = (all => \@EXPORT_OK);

my @key_types = qw(bigint uuid text);
my $questions = slurp_file(dirname(__FILE__) . '/questions.sql');

sub create_user_objects
{
	my ($db) = @_;

	for my $type (@key_types)
	{
		my %variable = (type => $type, typed => $type eq 'bigint' ? '' : ", NULL::$type");

		$db->do("CREATE SCHEMA by_$type; SET search_path = by_$type, public");
		$db->do($questions =~ s/:(typed?)\b/$variable{$1}/gr);
	}
	$db->do(<<~'SQL');
		RESET search_path;
		CREATE TABLE spare AS SELECT id, x, y, r FROM by_bigint.t;
		CREATE VIEW create_spare AS
		SELECT dc_create_index('spare', key => 'id', x => 'x', y => 'y', radius => 'r');
		CREATE VIEW reindex_spare AS SELECT dc_reindex('spare');
		CREATE VIEW drop_spare AS SELECT dc_drop_index('spare')::text;
		CREATE VIEW monitor AS SELECT * FROM dc_indexes;
		CREATE FUNCTION summary(t regclass) RETURNS text
		BEGIN ATOMIC
			SELECT concat_ws(' ', dc_component_count(t), key, metric, capturing)
			FROM dc_indexes WHERE tbl = t;
		END;
		SQL
	return;
}

# The comparisons keep their caches.  Where those are discarded, a test first starts each
# question once without.
my %started;

# The questions whose answers differ from the oracle's, or have nothing to be compared with.
sub wrong_questions
{
	my ($db, $schema) = @_;

	$db->do("SET diskconn.default_table = '$schema.t'");
	return map { "$schema.ask_$_" } grep {
		value($db, "TABLE $schema.ask_$_ LIMIT 2") if discarding() && !$started{$_}++;
		cached_value($db, <<~"SQL")
			WITH asked AS MATERIALIZED (TABLE $schema.ask_$_),
				truth AS MATERIALIZED (TABLE $schema.true_$_)
			SELECT EXISTS (TABLE asked EXCEPT ALL TABLE truth)
				OR EXISTS (TABLE truth EXCEPT ALL TABLE asked) OR NOT EXISTS (TABLE truth)
			SQL
	} $questions =~ /^CREATE VIEW ask_(\w+)/mg;
}

# Changes some rows under loaded indexes, and asks every question.
sub questions_ok
{
	my ($db, $name) = @_;

	for my $schema (map { "by_$_" } @key_types)
	{
		$db->do("SELECT dc_component_count('$schema.t'), setseed(0.5)");
		move_sites($db, "$schema.t", 5, 10);
		$db->do("DELETE FROM $schema.t WHERE id = 30");
		$db->do("INSERT INTO $schema.t VALUES (30, 12 * random(), 12 * random(), 1)");
		is(join(' ', wrong_questions($db, $schema)), '', "$name: every question, $schema");
	}
	return;
}

sub management_ok
{
	my ($db, $name) = @_;
	my $status = <<~'SQL';
		SELECT key, x, y, radius, metric, strategy, capturing, loaded, sites, left_out,
			memory_bytes > 0, log_entries > 0
		FROM monitor WHERE tbl = 'spare'::regclass
		SQL

	is(value($db, 'TABLE create_spare'), 30, "$name: dc_create_index");
	move_sites($db, 'spare', 1, 10);
	answers_ok($db, 'spare', "$name: a new index follows changes");
	is(value($db, $status), 'id|x|y|r|planar|dynamic|1|1|30|0|1|1', "$name: dc_indexes");

	$db->do('ALTER TABLE spare DISABLE TRIGGER ALL');
	move_sites($db, 'spare', 11, 20);
	is(value($db, 'TABLE reindex_spare'), 30, "$name: dc_reindex");
	answers_ok($db, 'spare', "$name: a repaired index is right");

	$db->do('TABLE drop_spare');
	is(value($db, $status), '', "$name: dc_drop_index");
	return;
}

sub user_objects_ok
{
	my ($db, $name) = @_;

	questions_ok($db, $name);
	management_ok($db, $name);
	is(
		value($db, q{SELECT summary('by_uuid.t')}),
		cached_value($db, 'TABLE by_uuid.true_count') . ' k planar t',
		"$name: a function with a parsed body");
	return;
}

1;
