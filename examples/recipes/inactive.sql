CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE relays (
	id int PRIMARY KEY, site point, reach float8, active boolean NOT NULL DEFAULT true,
	live_reach float8 GENERATED ALWAYS AS (CASE WHEN active THEN reach END) STORED);
INSERT INTO relays VALUES (1, '(0,0)', 1), (2, '(2,0)', 1), (3, '(4,0)', 1);
SELECT dc_create_index('relays', 'site', 'live_reach');  -- 3

UPDATE relays SET active = false WHERE id = 2;
SELECT dc_connected('relays', 1, 3);  -- false
SELECT dc_component('relays', 2) IS NULL;  -- true
