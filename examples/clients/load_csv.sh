#!/bin/bash
#
# Loads masts.csv with ogr2ogr, and indexes it in metres on the globe.

set -euo pipefail
psql --quiet --command='CREATE EXTENSION IF NOT EXISTS postgis; CREATE EXTENSION IF NOT EXISTS diskconn'

ogr2ogr -f PostgreSQL "PG:dbname=$PGDATABASE" "$(dirname "$0")/masts.csv" -nln masts \
	-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo AUTODETECT_TYPE=YES \
	-a_srs EPSG:4326 -lco GEOM_TYPE=geography -lco GEOMETRY_NAME=site -lco FID=id

psql --quiet --tuples-only --no-align --set=ON_ERROR_STOP=1 << 'SQL'
CREATE VIEW masts_m AS SELECT id, site, range_km * 1000 AS range_m FROM masts;
SELECT dc_create_index('masts_m', 'site', 'range_m');
SELECT string_agg(name, ' ' ORDER BY id) FROM masts GROUP BY dc_component('masts_m', id) ORDER BY 1;
SQL
