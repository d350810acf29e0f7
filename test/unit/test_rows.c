/*
 * test_rows.c
 *	  Cases worked out by reasoning: ties, duplicates, bad input, a lying audit.
 */
#include <math.h>
#include <string.h>

#include "engine/graph/graph.h"
#include "engine/proxy/state.h"
#include "engine/tree/places.h"
#include "engine/tree/node_update.h"
#include "scenario.h"
#include "tap.h"

static TestHost host;

static DcRow
row(int64_t key, double x, double y, double radius)
{
	return (DcRow){.key.integer = key, .disk = {x, y, radius, 0}};
}

static DcStatus
change(DcEngine *engine, DcRow changed, bool add)
{
	return dc_apply(engine, &(DcChange){changed, add}, 1);
}

static bool
connected(DcEngine *engine, int64_t a, int64_t b)
{
	bool result = false;

	REQUIRE(dc_are_connected(engine, (DcKey){a}, (DcKey){b}, &result) == DC_OK);
	return result;
}

static bool
touch(DcMetric metric, DcDisk a, DcDisk b)
{
	DcRow rows[] = {{.key.integer = 1, .disk = a}, {.key.integer = 2, .disk = b}};
	DcEngine *engine = build_engine(&host, (DcOptions){.metric = metric}, rows, 2);
	bool result = connected(engine, 1, 2);

	dc_destroy(engine);
	return result;
}

static void
test_ties(void)
{
	tap_ok(touch(plane, (DcDisk){0, 0, 2, 0}, (DcDisk){3, 4, 3, 0}),
		   "tangent disks touch");
	tap_ok(!touch(plane, (DcDisk){0, 0, 0, 0}, (DcDisk){3, 4, nextafter(5, 0), 0}),
		   "an ulp short does not");
	tap_ok(touch(plane, (DcDisk){0, 0, 0, 0}, (DcDisk){1e-170, -0.0, 0, 0}),
		   "points touch when their distance underflows");
	tap_ok(!touch(plane, (DcDisk){0, 0, 0, 0}, (DcDisk){1e-160, 0, 0, 0}),
		   "and not before");
	tap_ok(touch(earth, (DcDisk){180, 10, 0, 0}, (DcDisk){-180, 10, 0, 0}),
		   "the antimeridian has two names");
	tap_ok(touch(earth, (DcDisk){0, 90, 0, 0}, (DcDisk){10, 90, 0, 0}),
		   "the pole has many");

	/* Half the WGS 84 meridian is 20,003,931.46 m. */
	tap_ok(touch(earth, (DcDisk){0, 90, 20003931.5, 0}, (DcDisk){0, -90, 0, 0}) &&
			   !touch(earth, (DcDisk){0, 90, 20003931.4, 0}, (DcDisk){0, -90, 0, 0}),
		   "a disk reaches from pole to pole");
}

static void
test_duplicates(void)
{
	DcRow rows[] = {row(1, 0, 0, 1), row(2, 10, 0, 1), row(7, 1, 0, 1), row(7, 9, 0, 1),
					row(7, 9, 0, 1)};
	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, rows, 5);
	DcKey key;

	tap_ok(dc_find_duplicate(engine, &key) == DC_OK && key.integer == 7,
		   "a duplicate is named");
	REQUIRE(change(engine, rows[2], false) == DC_OK);
	tap_ok(dc_find_duplicate(engine, &key) == DC_OK, "two exact copies are still one");
	REQUIRE(change(engine, rows[3], false) == DC_OK);
	tap_ok(dc_find_duplicate(engine, &key) == DC_NOT_FOUND && connected(engine, 7, 2) &&
			   !connected(engine, 7, 1),
		   "the row that is left takes the key");
	tap_ok(change(engine, rows[2], false) == DC_NOT_FOUND,
		   "removing a row that is not there fails");
	tap_ok(change(engine, rows[2], true) == DC_BROKEN, "and breaks the engine");
	dc_destroy(engine);
}

static void
test_bad_disks(void)
{
	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, NULL, 0);

	tap_ok(
		dc_disk_fault(&plane, &(DcDisk){NAN, 0, 0, 0}) == DC_DISK_BAD_X &&
			dc_disk_fault(&plane, &(DcDisk){0, -1.1e15, 0, 0}) == DC_DISK_BAD_Y &&
			dc_disk_fault(&plane, &(DcDisk){0, 0, -1, 0}) == DC_DISK_BAD_RADIUS &&
			dc_disk_fault(&plane, &(DcDisk){0, 0, INFINITY, 0}) == DC_DISK_BAD_RADIUS &&
			dc_disk_fault(&earth, &(DcDisk){0, 90.1, 0, 0}) == DC_DISK_BAD_LATITUDE &&
			dc_disk_fault(&plane, &(DcDisk){1e15, -1e15, 1e15, 0}) == DC_DISK_OK,
		"each fault is told apart");
	tap_ok(dc_sample_touching(engine, (DcDisk){0, 0, -1, 0}, 0, &(DcKey){0}) ==
			   DC_BAD_DISK,
		   "a bad disk is refused in a question");
	tap_ok(change(engine, row(1, 0, NAN, 1), true) == DC_BAD_DISK, "and in a change");
	dc_destroy(engine);
}

static bool
audit_says(DcEngine *engine, const DcRow *rows, size_t count, const char *what)
{
	DcMismatch mismatch;

	return dc_audit(engine, rows, count, &mismatch) == DC_MISMATCH &&
		   strstr(mismatch.what, what) != NULL;
}

static void
test_audit(void)
{
	DcRow rows[] = {row(1, 0, 0, 1), row(2, 2, 0, 1), row(3, 9, 9, 1)};
	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, rows, 2);

	tap_ok(audit_says(engine, rows, 3, "missing"), "the audit finds a missing row");
	tap_ok(audit_says(engine, rows, 1, "rows that the table does not"), "an extra row");
	rows[1].disk.radius = 0.5;
	tap_ok(audit_says(engine, rows, 2, "disk differs"), "a stale one");
	rows[1].disk.radius = 1;

	/* Damage that only the independent computation sees: a touch with no link. */
	REQUIRE(change(engine, rows[2], true) == DC_OK);

	Place place = place_of_key(engine, rows[2].key);
	Site site = place_site(engine, place);

	site.at[0] = rows[2].disk.x = 4;
	site.at[1] = rows[2].disk.y = 0;
	slot_fill(engine, node_blocks(engine, node_at(engine, place.ref)), place.slot,
			  &site);
	node_at(engine, place.ref)->extent =
		node_measure(engine, node_at(engine, place.ref));
	tap_ok(audit_says(engine, rows, 3, "wrong size"), "a missing link");
	cluster_at(engine, site.vertex)->weight++;
	tap_ok(audit_says(engine, rows, 3, "summary is out of date"),
		   "and a broken invariant");
	dc_destroy(engine);
}

/*
 * Near 1e15 distances round to an eighth, so a huge disk can touch a speck and yet
 * miss the disk that holds the speck well inside it.  The speck is then the only
 * link between the two, and must not be treated as covered.
 */
static void
test_rounding_beats_covering(void)
{
	DcRow rows[203];
	size_t count = 0;

	rows[count++] = row(0, -0.07, 0, 0.04);
	for (int i = 1; i <= 200; i++)
		rows[count++] = row(i, -0.06 + i * 1e-7, 0, 1e-9);

	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, rows, count);
	DcMismatch mismatch;

	rows[count++] = row(1000, 9e14, 0, 9e14);
	REQUIRE(!touch(plane, rows[0].disk, rows[count - 1].disk));
	REQUIRE(touch(plane, rows[1].disk, rows[count - 1].disk));
	REQUIRE(change(engine, rows[count - 1], true) == DC_OK);
	tap_ok(connected(engine, 0, 1000) &&
			   dc_audit(engine, rows, count, &mismatch) == DC_OK,
		   "a link that exists only by rounding is kept");
	dc_destroy(engine);
}

static bool
component_is(DcEngine *engine, int64_t key, int64_t id, uint64_t size)
{
	DcComponent component;

	return dc_find_component(engine, (DcKey){key}, &component) == DC_OK &&
		   component.id.integer == id && component.size == size;
}

/* Two wide disks of one tile each cover 300 loose specks, and a third joins them. */
static void
test_covers_merge(void)
{
	DcRow rows[602] = {row(1000, 1, 50, 40), row(1001, 1, 150, 40)};
	DcRow bridge = row(1002, 1, 100, 15);

	for (int i = 0; i < 600; i++)
		rows[2 + i] = row(i, -1 - 0.003 * i, i < 300 ? 50 : 150, 0.001);

	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, rows, 602);

	tap_ok(engine->proxy->hung_components > 0 && component_is(engine, 7, 0, 301) &&
			   component_is(engine, 1001, 300, 301),
		   "covered specks count toward their disk's component");
	REQUIRE(change(engine, bridge, true) == DC_OK);
	tap_ok(component_is(engine, 599, 0, 603), "and follow it into a merger");
	REQUIRE(change(engine, bridge, false) == DC_OK &&
			change(engine, rows[0], false) == DC_OK);
	tap_ok(component_is(engine, 7, 7, 1) && component_is(engine, 599, 300, 301),
		   "and out of it, and fall apart when it goes");
	dc_destroy(engine);
}

/* A row at every scale that doubles allow makes the deepest tree. */
static void
test_deepest_tree(DcStrategy strategy)
{
	static DcRow rows[1200];
	size_t count = 0;
	DcMismatch mismatch;

	/* Each pair touches, and touches nothing else. */
	for (int exponent = 49; exponent > -500; exponent--, count += 2)
	{
		rows[count] =
			row((int64_t) count, ldexp(1, exponent), 0, ldexp(1, exponent - 3));
		rows[count + 1] =
			row((int64_t) count + 1, ldexp(1, exponent), ldexp(1, exponent - 3), 0);
	}

	bool adding = strategy != DC_DECREMENTAL;
	DcEngine *engine =
		build_engine(&host, (DcOptions){.metric = plane, .strategy = strategy}, rows,
					 count - (adding ? 300 : 0));
	DcStats stats;

	for (size_t i = count - 300; i < count; i++)
		REQUIRE(change(engine, rows[i], adding) == DC_OK);
	count -= adding ? 0 : 300;
	tap_ok(dc_audit(engine, rows, count, &mismatch) == DC_OK &&
			   dc_get_stats(engine, &stats) == DC_OK && stats.components == count / 2,
		   "strategy %d: scales from 2^49 to 2^-500", (int) strategy);
	dc_destroy(engine);
}

int
main(void)
{
	test_host_init(&host);
	test_ties();
	test_duplicates();
	test_bad_disks();
	test_audit();
	test_rounding_beats_covering();
	test_covers_merge();
	for (DcStrategy strategy = DC_DYNAMIC; strategy <= DC_DECREMENTAL; strategy++)
		test_deepest_tree(strategy);
	tap_ok(host.blocks == 0, "nothing leaks");
	return tap_done();
}
