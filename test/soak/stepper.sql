-- Writes, takes a step of the tracker, and sometimes rolls both back.
\set n CASE WHEN :table <= 200 THEN 60 ELSE 50 END
\set a random(1, :n)
SELECT compare_replay();
\if :standby
\elif :level <= 2
SELECT dc_refresh('sites_60');
\else
SELECT change(:n, :a);
SELECT compare_step(:n);
\endif
\if :luck <= 20
ROLLBACK;
\else
COMMIT;
\endif
