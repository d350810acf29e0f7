-- Keys, groups and numbers of every supported type.
\i test/regress/oracle.sql
CALL chain('numbers', 3);

-- Untyped parameters arrive as text, which serves every table.
SELECT dc_connected('1', '3'), dc_component('numbers', '3'), pg_typeof(dc_component('3'));
PREPARE untyped AS SELECT dc_connected('numbers', $1, $2), dc_component_size('numbers', $1);
EXECUTE untyped('1', '2');
SELECT * FROM dc_members('numbers', '2') ORDER BY 1;
SELECT dc_component('numbers', 'abc');
SELECT dc_component('numbers', '00000000-0000-0000-0000-000000000001'::uuid);
SELECT * FROM dc_components('numbers', NULL::uuid);

CREATE TABLE extremes (id bigint PRIMARY KEY, p point, r smallint);
INSERT INTO extremes VALUES (9223372036854775807, '(0,0)', 1), (-9223372036854775808, '(1,0)', 0);
SELECT dc_create_index('extremes', 'p', 'r');
SELECT checked('extremes'), dc_component('extremes', 9223372036854775807);
SELECT count(dc_component('extremes', id)) FROM extremes, generate_series(1, 100);

CREATE TABLE uuids (id uuid PRIMARY KEY, p point, r numeric);
INSERT INTO uuids SELECT md5(i::text)::uuid, point(i + i / 50, 0), 0.5 FROM generate_series(0, 149) i;
SELECT dc_create_index('uuids', 'p', 'r');
DELETE FROM uuids WHERE id = md5('75')::uuid;
SELECT checked('uuids');
SELECT bool_and(component = (SELECT m FROM dc_members('uuids', component) m ORDER BY m LIMIT 1))
FROM dc_components('uuids', NULL::uuid);
SELECT dc_connected('uuids', md5('1')::uuid, md5('2')::uuid), dc_connected('uuids', md5('1'), md5('99')),
	dc_component_size('uuids', dc_component('uuids', md5('1')::uuid));
SELECT dc_component('uuids', 1);
SELECT * FROM dc_components('uuids');

-- Text, through a domain.  The smallest key is the first in byte order.
CREATE DOMAIN code AS varchar(100000) CHECK (VALUE <> 'bad');
CREATE TABLE "Wörter" (id code, p point, r real);
INSERT INTO "Wörter" VALUES ('a', '(0,0)', 1), ('B', '(1,0)', 1), ('é', '(2,0)', 1),
	('', '(10,0)', 1), ('it''s', '(11,0)', 1), ('ab', '(20,0)', 1), ('abc', '(21,0)', 1);
SELECT dc_create_index('"Wörter"', 'p', 'r', 'id');
SELECT * FROM dc_components('"Wörter"', NULL::text) ORDER BY 1;
SELECT dc_connected('"Wörter"', 'é'::code, 'a'::varchar), dc_component('"Wörter"', 'A');

-- Toasted keys: one compressed, one out of line.
INSERT INTO "Wörter" VALUES (repeat('A', 50000), '(3,0)', 1),
	((SELECT string_agg(md5(i::text), '') FROM generate_series(1, 3000) i), '(30,0)', 1);
SELECT checked('"Wörter"'), length(dc_component('"Wörter"', 'a'));
UPDATE "Wörter" SET p = '(22,0)' WHERE length(id) > 1000;
SELECT checked('"Wörter"'), dc_verify('"Wörter"');
DELETE FROM "Wörter" WHERE length(id) > 1000;
SELECT checked('"Wörter"'), builds('"Wörter"');

-- Duplicates, even exact ones, fail questions until they are gone.
BEGIN;
INSERT INTO "Wörter" VALUES ('é', '(2,0)', 1);
SELECT dc_component_count('"Wörter"');
ROLLBACK;
INSERT INTO "Wörter" VALUES ('é', '(15,0)', 5);
SELECT dc_reindex('"Wörter"');
SELECT dc_verify('"Wörter"');
DELETE FROM "Wörter" WHERE id = 'é' AND r = 1;
SELECT checked('"Wörter"');

-- Coordinates of any numeric type, and a generated radius that leaves rows out.
CREATE DOMAIN metres AS numeric(6, 1);
CREATE TABLE xy ("Key" smallint PRIMARY KEY, "X" bigint, y metres, active boolean,
	r integer GENERATED ALWAYS AS (CASE WHEN active THEN 1 END) STORED);
INSERT INTO xy VALUES (1, 0, 0, true), (2, 0, 2.0, true), (3, 0, 4.1, true), (4, NULL, 0, true);
SELECT dc_create_index('xy', x => 'X', y => 'y', radius => 'r');
SELECT * FROM dc_components('xy') ORDER BY 1;
UPDATE xy SET active = "Key" <> 1, y = least(y, 4);
SELECT * FROM dc_components('xy') ORDER BY 1;
SELECT key, x, y, sites, left_out FROM dc_indexes WHERE tbl = 'xy'::regclass;

-- One column in several roles.
CREATE TABLE diagonal (id integer PRIMARY KEY);
INSERT INTO diagonal VALUES (1), (2), (4);
SELECT dc_create_index('diagonal', x => 'id', y => 'id', fixed_radius => 0.75);
SELECT * FROM dc_components('diagonal') ORDER BY 1;

-- Groups.  Rows touch when "=" says that their groups are the same.
CREATE TYPE mood AS ENUM ('low', 'high');
CREATE TYPE pair AS (a integer, b text);
CREATE PROCEDURE try_groups(type text, one text, same text, other text) LANGUAGE plpgsql AS $$
DECLARE
	touch text := 'a.g = b.g AND abs(a.p[0] - b.p[0]) <= 2';
	before text;
BEGIN
	EXECUTE format('CREATE TABLE grouped (id integer PRIMARY KEY, p point, g %s)', type);
	EXECUTE format('INSERT INTO grouped VALUES (1, ''(0,0)'', %L), (2, ''(2,0)'', %L),
		(3, ''(4,0)'', %3$L), (4, ''(6,0)'', %1$L), (5, ''(4,0)'', NULL)', one, same, other);
	PERFORM dc_create_index('grouped', 'p', fixed_radius => 1, group_by => 'g');
	COMMIT;
	before := checked('grouped', touch);
	EXECUTE format('UPDATE grouped SET g = %L WHERE id IN (1, 3)', same);
	COMMIT;
	RAISE NOTICE '%: %, then %', type, before, checked('grouped', touch);
	ASSERT dc_verify('grouped') AND builds('grouped') = 1;
	DROP TABLE grouped;
END $$;
CALL try_groups('integer', '-1', '-1', '2');
CALL try_groups('boolean', 't', 't', 'f');
CALL try_groups('float8', '0', '-0', 'NaN');
CALL try_groups('numeric', '1.0', '1.000', '1.001');
CALL try_groups('interval', '1 day', '24 hours', '25 hours');
CALL try_groups('text', repeat('x', 9000), repeat('x', 9000), '');
CALL try_groups('bpchar', 'a', 'a  ', 'b');
CALL try_groups('code', 'a', 'a', 'A');
CALL try_groups('uuid', md5('a'), md5('a'), md5('b'));
CALL try_groups('mood', 'low', 'low', 'high');
CALL try_groups('numeric[]', '{1,2}', '{1.0,2.0}', '{2,1}');
CALL try_groups('jsonb', '{"a": 1}', '{"a": 1.0}', '[]');
CALL try_groups('pair', '(1,a)', '(1,a)', '(1,b)');

-- Altering a composite type changes how its values hash.
CREATE TYPE tenant AS (a int, b int);
CREATE TABLE composite (id int PRIMARY KEY, p point, g tenant[]);
INSERT INTO composite VALUES (1, '(0,0)', '{"(1,1)"}');
SELECT dc_create_index('composite', 'p', fixed_radius => 1, group_by => 'g');
ALTER TYPE tenant ADD ATTRIBUTE c int;
INSERT INTO composite SELECT 2, '(1,0)', g FROM composite;
SELECT dc_connected('composite', 1, 2);

-- A group type's own functions may catch errors in the middle of a build or a catch-up.
CREATE FUNCTION hash_point(point) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	RETURN 1 / 0;
EXCEPTION WHEN division_by_zero THEN
	RETURN 0;
END $$;
CREATE FUNCTION same_x(a point, b point) RETURNS boolean IMMUTABLE LANGUAGE sql
AS 'SELECT test.hash_point(a) = test.hash_point(b) AND a[0] = b[0]';
CREATE OPERATOR === (LEFTARG = point, RIGHTARG = point, FUNCTION = same_x);
CREATE OPERATOR CLASS by_x DEFAULT FOR TYPE point USING hash
AS OPERATOR 1 ===, FUNCTION 1 hash_point(point);
CREATE TABLE catching AS
SELECT i AS id, point(i, 0) AS p, point(i % 2, i) AS g FROM generate_series(1, 1000) i;
SELECT dc_create_index('catching', 'p', key => 'id', fixed_radius => 1, group_by => 'g');
DELETE FROM catching WHERE id = 500;
SELECT * FROM dc_components('catching') ORDER BY 1;
