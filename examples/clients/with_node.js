// Lists the components, and then the rows of one, with node-postgres.
const { Client } = require('pg');

/** @returns {Promise<void>} */
async function main() {
  const db = new Client();

  await db.connect();
  await db.query(`
    CREATE EXTENSION IF NOT EXISTS diskconn;
    CREATE TABLE radios (id int PRIMARY KEY, x int, y int, reach int);
    INSERT INTO radios VALUES (1, 0, 0, 100), (2, 200, 0, 100), (3, 900, 0, 50);
    SELECT dc_create_index('radios', x => 'x', y => 'y', radius => 'reach')`);

  // node-postgres returns a bigint as a string.
  const components = await db.query("SELECT * FROM dc_components('radios') ORDER BY 1");
  console.log(JSON.stringify(components.rows));

  const members = await db.query(
    "SELECT id FROM radios WHERE dc_connected('radios', id, $1::bigint) ORDER BY id", [2]);
  console.log(JSON.stringify(members.rows));
  await db.end();
}

main();
