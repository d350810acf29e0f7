-- Moves all the rows that it can have without waiting, which soon fills the log.
UPDATE sites_:n SET x = y, y = x
WHERE id IN (SELECT id FROM sites_:n FOR UPDATE SKIP LOCKED);
\if :luck <= 30
SELECT compare(:n);
\endif
COMMIT;
