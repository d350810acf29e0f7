-- Writes without asking, and sometimes rolls back.
SELECT change(:n, :a), change(:n, :b);
\if :luck <= 10
ROLLBACK;
\else
COMMIT;
\endif
