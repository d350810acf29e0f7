-- A table on which a lost change stays visible.  Elsewhere, deleting a row that the index
-- has missed forces a rebuild.  Here rows are only inserted, and none touches another.

CREATE TABLE witness (
	id serial PRIMARY KEY,
	x float8 GENERATED ALWAYS AS (id % 1000 * 3) STORED,
	y float8 GENERATED ALWAYS AS (id / 1000 * 3) STORED);
SELECT dc_create_index('witness', x => 'x', y => 'y', fixed_radius => 1);

CREATE FUNCTION lost_rows() RETURNS bigint STABLE
RETURN (SELECT count(*) - dc_component_count('witness') FROM witness);

CREATE FUNCTION compare_witness() RETURNS void STABLE LANGUAGE plpgsql AS $$
BEGIN
	RAISE LOG 'compared witness: % wrong', lost_rows();
END $$;
