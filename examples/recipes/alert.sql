CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE radios (id int PRIMARY KEY, site point, reach float8, is_gateway boolean);
CREATE INDEX ON radios (id) WHERE is_gateway;
INSERT INTO radios VALUES (1, '(0,0)', 1, true), (2, '(2,0)', 1, false), (3, '(4,0)', 1, false);
SELECT dc_create_index('radios', 'site', 'reach'), dc_track('radios');  -- 3|1

CREATE TABLE cut_off (id int PRIMARY KEY REFERENCES radios_members ON DELETE CASCADE);
CREATE FUNCTION watch_gateways() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
	lost int;
BEGIN
	IF EXISTS (SELECT FROM radios JOIN radios_members ON key = id WHERE is_gateway AND cluster = NEW.cluster) THEN
		DELETE FROM cut_off USING radios_members WHERE key = id AND cluster = NEW.cluster;
		RETURN NULL;
	END IF;
	FOR lost IN
		INSERT INTO cut_off SELECT key FROM radios_members WHERE cluster = NEW.cluster
		ON CONFLICT DO NOTHING RETURNING id
	LOOP
		PERFORM pg_notify('cut_off', lost::text);
	END LOOP;
	RETURN NULL;
END $$;
CREATE TRIGGER watch_gateways AFTER INSERT OR UPDATE ON radios_clusters
	FOR EACH ROW EXECUTE FUNCTION watch_gateways();

LISTEN cut_off;
DELETE FROM radios WHERE id = 2;
SELECT dc_refresh('radios');
SELECT array_agg(id) FROM cut_off;  -- {3}

INSERT INTO radios VALUES (4, '(2,0)', 1, false);
SELECT dc_refresh('radios');
SELECT count(*) FROM cut_off;  -- 0
