-- Asks twice, now and then far enough apart for the engine to move on.
SELECT compare(:n);
\if :luck <= 5
\sleep 30 ms
\endif
SELECT compare(:n);
COMMIT;
