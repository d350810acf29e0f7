"""Finds a route, and tries out the loss of a relay, with psycopg 3."""

import psycopg

with psycopg.connect() as db:
    db.execute("CREATE EXTENSION IF NOT EXISTS diskconn")
    db.execute("CREATE TABLE radios (id int PRIMARY KEY, x int, y int, reach int)")
    db.execute("SELECT dc_create_index('radios', x => 'x', y => 'y', radius => 'reach')")
    db.cursor().executemany(
        "INSERT INTO radios VALUES (%s, %s, %s, %s)",
        [(1, 0, 0, 100), (2, 200, 0, 100), (3, 350, 0, 50)],
    )

    route = db.execute("SELECT key FROM dc_path('radios', %s, %s) ORDER BY hop", (1, 3))
    print("route:", [key for (key,) in route])

    with db.transaction(force_rollback=True):
        db.execute("DELETE FROM radios WHERE id = %s", (2,))
        for (connected,) in db.execute("SELECT dc_connected('radios', %s, %s)", (1, 3)):
            print("without 2:", connected)
