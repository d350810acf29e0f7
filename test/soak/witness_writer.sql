-- Adds a row to the witness, and now and then asks before it commits.
INSERT INTO witness DEFAULT VALUES;
\if :luck <= 10
SELECT compare_witness();
\endif
COMMIT;
