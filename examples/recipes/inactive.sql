CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE relays (id int PRIMARY KEY, site point, reach float8, active boolean NOT NULL DEFAULT true);
INSERT INTO relays VALUES (1, '(0,0)', 1), (2, '(2,0)', 1), (3, '(4,0)', 1);
CREATE VIEW active_relays AS SELECT * FROM relays WHERE active;
SELECT dc_create_index('active_relays', 'site', 'reach');  -- 3

UPDATE relays SET active = false WHERE id = 2;
SELECT dc_connected('active_relays', 1, 3);  -- false
SELECT dc_component('active_relays', 2) IS NULL;  -- true
