-- Every object has a comment, and every function the labels that it should.
\i test/regress/oracle.sql
CREATE VIEW members AS
SELECT classid, objid FROM pg_depend
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'diskconn');

SELECT pg_describe_object(classid, objid, 0) FROM members
WHERE classid <> 'pg_type'::regclass AND obj_description(objid, classid::regclass::name) IS NULL;

-- Volatility, parallel safety, and whether the planner locks the table.  A question is
-- stable and stays in the leader, which alone knows its transaction's changes.
SELECT provolatile, proparallel, prosupport <> 0, string_agg(DISTINCT proname, ' ')
FROM pg_proc JOIN members ON oid = objid AND classid = 'pg_proc'::regclass
GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
