#!/usr/bin/perl
#
# Asks diskconn from an application, through DBI and DBD::Pg.  Connects as libpq's PG*
# variables say, and prints a route and whether it survives the loss of a relay.

use strict;
use warnings FATAL => 'all';

use DBI;

my $db = DBI->connect('dbi:Pg:', undef, undef, { RaiseError => 1, PrintWarn => 0 });

$db->do('CREATE EXTENSION IF NOT EXISTS diskconn');
$db->do('CREATE TEMPORARY TABLE radios (name text PRIMARY KEY, x int, y int, reach int)');
$db->do(q{SELECT dc_create_index('radios', x => 'x', y => 'y', radius => 'reach')});

my $insert = $db->prepare('INSERT INTO radios VALUES (?, ?, ?, ?)');
$insert->execute(@$_) for [ 'base', 0, 0, 3 ], [ 'ridge', 5, 0, 2 ], [ 'camp', 9, 0, 2 ];

# The parameters need no casts, whatever the type of the key.
my $route = $db->selectcol_arrayref('SELECT key FROM dc_path(?, ?, ?) ORDER BY hop',
	undef, 'radios', 'base', 'camp');
print "route: @$route\n";

$db->begin_work;
$db->do('DELETE FROM radios WHERE name = ?', undef, 'ridge');
my ($connected) =
  $db->selectrow_array('SELECT dc_connected(?, ?, ?)', undef, 'radios', 'base', 'camp');
$db->rollback;
print 'without ridge: ', $connected ? 'connected' : 'cut off', "\n";

my $steps = $db->selectcol_arrayref('SELECT components FROM dc_simulate(?, ?) ORDER BY step',
	undef, 'radios', [ 'ridge', 'camp' ]);
print "components after each loss: @$steps\n";
