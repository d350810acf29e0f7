-- Asks whether the witness has lost a row.
SELECT compare_witness();
COMMIT;
