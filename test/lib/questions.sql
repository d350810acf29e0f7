-- A view "ask_NAME" on each question of 0.1.0, and a view "true_NAME" with the rows that
-- it must have.  DiskconnUser.pm runs this for each type of key, in a schema of its own,
-- with the type in place of :type.  :typed is the argument that picks a result's type.

CREATE TABLE t (id int PRIMARY KEY, x float8, y float8, r float8,
	k :type GENERATED ALWAYS AS (lpad(id::text, 32, '0'):::type) STORED);
SELECT setseed(0.25);
INSERT INTO t SELECT id, 12 * random(), 12 * random(), 0.5 + random()
FROM generate_series(1, 30) AS id;
SELECT dc_create_index('t', key => 'k', x => 'x', y => 'y', radius => 'r');

-- Every row is paired with itself too.  Keys are in the order of ids.
CREATE VIEW pairs AS
SELECT a.id AS a, b.id AS b, a.k AS ka, b.k AS kb
FROM t a JOIN t b ON sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2) <= a.r + b.r;

CREATE FUNCTION without_rows(gone int[]) RETURNS TABLE (id int, component int) STABLE
BEGIN ATOMIC
	SELECT c.* FROM (SELECT array_agg(DISTINCT a) AS keys, array_agg(a) AS a, array_agg(b) AS b
		FROM pairs WHERE a <> ALL (gone) AND b <> ALL (gone)) p, true_components(keys, a, b) c;
END;

CREATE VIEW truth AS
SELECT c.id, t.k, root.k AS component, count(*) OVER (PARTITION BY root.k) AS size
FROM without_rows('{}') c JOIN t USING (id) JOIN t root ON root.id = c.component;

-- The rows that each row's mirror image touches.
CREATE VIEW probed AS
SELECT a.id, b.k FROM t a JOIN t b ON sqrt((a.y - b.x) ^ 2 + (a.x - b.y) ^ 2) <= 0.25 + b.r;

CREATE VIEW removal AS SELECT array_agg(k ORDER BY id) AS keys FROM t;

CREATE VIEW ask_connected AS
SELECT a.k AS a, b.k AS b, dc_connected('t', a.k, b.k) AS named, dc_connected(a.k, b.k) AS short
FROM t a, t b;
CREATE VIEW true_connected AS
SELECT a.k AS a, b.k AS b, same AS named, same AS short
FROM truth a, truth b, LATERAL (SELECT a.component = b.component AS same) s;

CREATE VIEW ask_component AS
SELECT k, dc_component('t', k) AS named, dc_component(k) AS short, dc_component_size('t', k)
FROM t;
CREATE VIEW true_component AS SELECT k, component AS named, component AS short, size FROM truth;

CREATE VIEW ask_count AS SELECT dc_component_count('t');
CREATE VIEW true_count AS SELECT count(DISTINCT component) FROM truth;

CREATE VIEW ask_members AS SELECT k, dc_members('t', k) FROM t;
CREATE VIEW true_members AS SELECT a.k, b.k AS member FROM truth a JOIN truth b USING (component);

CREATE VIEW ask_components AS SELECT component, size FROM dc_components('t' :typed);
CREATE VIEW true_components AS SELECT DISTINCT component, size FROM truth;

CREATE VIEW ask_neighbors AS SELECT k, dc_neighbors('t', k) FROM t;
CREATE VIEW true_neighbors AS SELECT ka, kb FROM pairs WHERE a <> b;

CREATE VIEW ask_path AS
SELECT a.id AS first, b.id AS last, max(hop)
FROM t a, t b, dc_path('t', a.k, b.k) WHERE a.id <= 5
GROUP BY 1, 2 HAVING bool_or(hop = 0 AND key = a.k) AND bool_or(key = b.k);
CREATE VIEW true_path AS
WITH RECURSIVE walk (first, last, hops) AS (
	SELECT id, id, 0 FROM t WHERE id <= 5
	UNION
	SELECT first, b, hops + 1 FROM walk JOIN pairs ON a = last WHERE hops < 30)
SELECT first, last, min(hops) FROM walk GROUP BY 1, 2;

CREATE VIEW ask_touching AS SELECT id, dc_touching('t', point(y, x), 0.25 :typed) FROM t;
CREATE VIEW true_touching AS SELECT DISTINCT probed.id, component FROM probed JOIN truth USING (k);

CREATE VIEW ask_sample AS
WITH drawn AS MATERIALIZED (SELECT id, dc_sample('t', point(y, x), 0.25 :typed) AS k FROM t)
SELECT id, (id, k) IN (TABLE probed) AS touches FROM drawn WHERE k IS NOT NULL;
CREATE VIEW true_sample AS SELECT DISTINCT id, true AS touches FROM probed;

CREATE VIEW ask_critical AS SELECT key, stranded FROM dc_critical('t' :typed);
CREATE VIEW true_critical AS
WITH whole AS MATERIALIZED (TABLE truth)
SELECT lost.k, (sum(piece) - max(piece))::bigint AS stranded FROM whole lost, LATERAL (
	SELECT count(*) AS piece FROM without_rows(ARRAY[lost.id]) p JOIN whole w USING (id)
	WHERE w.component = lost.component GROUP BY p.component) s
GROUP BY lost.k HAVING count(*) > 1;

CREATE VIEW ask_simulate AS
SELECT step, key, components, largest FROM removal, dc_simulate('t', keys);
CREATE VIEW true_simulate AS
SELECT id, k, count(size), coalesce(max(size), 0) FROM t LEFT JOIN LATERAL (
	SELECT count(*) AS size FROM without_rows(ARRAY(SELECT generate_series(1, t.id)))
	GROUP BY component) s ON true
GROUP BY id;

CREATE VIEW ask_simulate_untyped AS
SELECT step, key:::type, components, largest FROM removal, dc_simulate('t', keys::text);
CREATE VIEW true_simulate_untyped AS TABLE true_simulate;

CREATE VIEW ask_revealed AS
SELECT step, removed, revealed FROM removal, dc_revealed('t', 't', keys);
CREATE VIEW true_revealed AS SELECT DISTINCT ON (a) b, kb, ka FROM pairs ORDER BY a, b DESC;

CREATE VIEW ask_revealed_untyped AS
SELECT step, removed:::type, revealed:::type FROM removal, dc_revealed('t', 't', keys::text);
CREATE VIEW true_revealed_untyped AS TABLE true_revealed;

CREATE VIEW ask_cluster AS SELECT id, dc_cluster(point(x, y), r) OVER (ORDER BY id) FROM t;
CREATE VIEW true_cluster AS SELECT id, dense_rank() OVER (ORDER BY component) - 1 AS n FROM truth;

CREATE VIEW ask_verify AS SELECT dc_verify('t'), dc_shared_memory() > 0 AS in_memory;
CREATE VIEW true_verify AS SELECT true AS verified, true AS in_memory;
