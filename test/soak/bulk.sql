-- Changes a whole table.
SELECT change_all(:n);
\if :luck <= 30
SELECT compare(:n);
\endif
COMMIT;
