"""Hears of a split as it happens, with asyncpg."""

import asyncio
import json

import asyncpg


async def main() -> None:
    db = await asyncpg.connect()
    await db.execute("""
        CREATE EXTENSION IF NOT EXISTS diskconn;
        CREATE TABLE radios (id int PRIMARY KEY, x int, y int, reach int);
        INSERT INTO radios VALUES (1, 0, 0, 100), (2, 200, 0, 100), (3, 350, 0, 50);
        SELECT dc_create_index('radios', x => 'x', y => 'y', radius => 'reach');
        SELECT dc_track('radios');
    """)

    # asyncpg asks the server for a parameter's type, which without the cast is text.
    print("size:", await db.fetchval("SELECT dc_component_size('radios', $1::bigint)", 3))

    notices: asyncio.Queue[str] = asyncio.Queue()
    await db.add_listener("diskconn", lambda *notice: notices.put_nowait(notice[-1]))
    await db.execute("DELETE FROM radios WHERE id = $1", 2)
    step = json.loads(await asyncio.wait_for(notices.get(), 60))["step"]
    for row in await db.fetch("SELECT * FROM radios_events WHERE step = $1", step):
        print(row["event"], row["source"], row["target"])
    await db.close()


asyncio.run(main())
