CREATE EXTENSION IF NOT EXISTS diskconn;
CREATE TABLE nodes (id int PRIMARY KEY, site point, reach float8, gateway int REFERENCES nodes);
INSERT INTO nodes VALUES (1, '(0,0)', 1, 1), (2, '(2,0)', 1, 1), (3, '(4,0)', 1, 1);
SELECT dc_create_index('nodes', 'site', 'reach');  -- 3

CREATE FUNCTION keep_gateways() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
	-- A gateway that is left out of the index has no component, and so serves nobody.
	lost int := (
		SELECT min(id) FROM nodes
		WHERE gateway IS NOT NULL AND dc_component('nodes', id) IS NOT NULL
			AND dc_connected('nodes', id, gateway) IS NOT TRUE);
BEGIN
	IF lost IS NOT NULL THEN
		RAISE check_violation USING message = format('node %s would lose its gateway', lost);
	END IF;
	RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER keep_gateways AFTER INSERT OR UPDATE OR DELETE ON nodes
	DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION keep_gateways();

-- Replacing a relay within one transaction is allowed.
BEGIN ISOLATION LEVEL SERIALIZABLE;
DELETE FROM nodes WHERE id = 2;
INSERT INTO nodes VALUES (4, '(2,0)', 1, 1);
COMMIT;

-- Removing the only one is not.
DO $$
BEGIN
	DELETE FROM nodes WHERE id = 4;
	SET CONSTRAINTS keep_gateways IMMEDIATE;
EXCEPTION WHEN check_violation THEN
	RAISE NOTICE 'refused: %', SQLERRM;
END $$;

-- Nor is switching the gateway off.
DO $$
BEGIN
	UPDATE nodes SET reach = NULL WHERE id = 1;
	SET CONSTRAINTS keep_gateways IMMEDIATE;
EXCEPTION WHEN check_violation THEN
	RAISE NOTICE 'refused: %', SQLERRM;
END $$;
SELECT array_agg(id ORDER BY id) FROM nodes WHERE reach > 0;  -- {1,3,4}
