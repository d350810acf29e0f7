-- Commits in two phases, under a name that tells whether its client still lives.
SELECT change(:n, :a), change(:n, :b), pg_backend_pid() AS pid \gset
\if :luck % 2 = 0
SELECT compare(:n);
\endif
PREPARE TRANSACTION ':pid';
\sleep 5 ms
\if :luck <= 25
ROLLBACK PREPARED ':pid';
\else
COMMIT PREPARED ':pid';
\endif
