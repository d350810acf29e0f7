CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE crashes (id int PRIMARY KEY, site point);
INSERT INTO crashes VALUES (1, '(0,0)'), (2, '(30,0)'), (3, '(0,30)'), (4, '(70,0)'), (5, '(900,0)'), (6, '(920,0)');
SELECT dc_create_index('crashes', 'site', fixed_radius => 25, min_points => 3);  -- 6

SELECT * FROM dc_components('crashes');  -- 1|4
SELECT array_agg(id ORDER BY id) FROM crashes WHERE dc_is_core('crashes', id);  -- {1,2,3}
SELECT array_agg(id ORDER BY id) FROM crashes WHERE dc_component('crashes', id) IS NULL;  -- {5,6}

-- A third crash makes a hot spot of two that were noise.
INSERT INTO crashes VALUES (7, '(910,10)');
SELECT dc_component_count('crashes');  -- 2
