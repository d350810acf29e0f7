-- Asks about its own changes, and takes some of them back.
SELECT change(:n, :a);
SAVEPOINT s;
SELECT change(:n, :b);
SELECT compare(:n);
\if :luck % 2 = 0
ROLLBACK TO s;
\else
RELEASE s;
\endif
SELECT change(:n, :c);
SELECT compare(:n);
\if :luck <= 25
ROLLBACK;
\else
COMMIT;
\endif
