/*
 * geometry.c
 *	  Between callers' disks and the engine's sites.
 */
#include "engine/geometry/geometry.h"

#include <string.h>

#include "engine/base/bits.h"

#define SIGN_BIT (UINT64_C(1) << 63)

/*
 * Coordinates this small vanish in any difference that does not itself vanish when
 * squared.  Treating them as zero changes no touch test, and keeps the grid's
 * scaling exact.
 */
#define NEGLIGIBLE 0x1p-700

DcDiskFault
dc_disk_fault(const DcMetric *metric, const DcDisk *disk)
{
	/* Written so that NaN fails each test. */
	if (!(fabs(disk->x) <= DC_MAX_MAGNITUDE))
		return DC_DISK_BAD_X;
	if (!(fabs(disk->y) <= DC_MAX_MAGNITUDE))
		return DC_DISK_BAD_Y;
	if (metric->geodesic && fabs(disk->y) > 90)
		return DC_DISK_BAD_LATITUDE;
	if (!(disk->radius >= 0 && disk->radius <= DC_MAX_MAGNITUDE))
		return DC_DISK_BAD_RADIUS;
	if (metric->timed && (disk->time == INT64_MIN || disk->time == INT64_MAX))
		return DC_DISK_BAD_TIME;
	return DC_DISK_OK;
}

/*
 * Sites of radius zero live in the smallest cells, so all positions in such a cell
 * must be at distance zero.  In the plane their differences underflow when squared.
 * On the globe their angles agree to far better than globe_distance()'s tolerance,
 * even at a pole.
 */
static void
init_space(Geometry *g, const DcMetric *metric)
{
	if (!metric->geodesic)
	{
		*g = (Geometry){.axes = 2, .min_exponent = -538, .slack = 0x1p-500};
		return;
	}

	double larger = greater(metric->semi_major, metric->semi_minor);
	double smaller = lesser(metric->semi_major, metric->semi_minor);
	double curvature = smaller * smaller / larger;
	double flattest = larger * larger / smaller;

	*g = (Geometry){.axes = 3,
					.min_exponent = -120,
					.slack = larger * 0x1p-42,
					.semi_major = metric->semi_major,
					.semi_minor = metric->semi_minor,
					.curvature = curvature,
					.bend = 1 / (24 * curvature * curvature),
					.flattest = flattest,
					.least_bend = 1 / (24 * flattest * flattest)};
}

void
geometry_init(Geometry *g, const DcMetric *metric)
{
	init_space(g, metric);
	g->timed = metric->timed;
	g->max_gap = (uint64_t) metric->max_gap;
	g->time_shift = bit_length(g->max_gap + 1) - 1;
}

static inline double
unless_negligible(double coordinate)
{
	return fabs(coordinate) < NEGLIGIBLE ? 0 : coordinate;
}

void
site_init(const Geometry *g, Site *site, Key key, const DcDisk *disk)
{
	*site = (Site){.key = key,
				   .radius = disk->radius,
				   .at = {unless_negligible(disk->x), unless_negligible(disk->y)},
				   .time = g->timed ? (uint64_t) disk->time ^ SIGN_BIT : ANY_TIME};
	if (!is_globe(g))
		return;
	site->longitude = disk->x;
	site->latitude = disk->y;
	globe_position(g, site);
	for (int axis = 0; axis < MAX_AXES; axis++)
		site->at[axis] = unless_negligible(site->at[axis]);
}

DcDisk
site_disk(const Geometry *g, const Site *site)
{
	int64_t time = g->timed ? (int64_t) (site->time ^ SIGN_BIT) : 0;

	if (is_globe(g))
		return (DcDisk){site->longitude, site->latitude, site->radius, time};
	return (DcDisk){site->at[0], site->at[1], site->radius, time};
}

bool
sites_coincide(const Site *a, const Site *b)
{
	return a->radius == b->radius && a->at[0] == b->at[0] && a->at[1] == b->at[1] &&
		   a->longitude == b->longitude && a->latitude == b->latitude &&
		   a->time == b->time;
}

Site
site_approach(const Geometry *g, const Site *from, const Site *to, double within)
{
	if (is_globe(g))
		return site_from_disk(g, 0, globe_approach(g, from, to, within));

	double dx = to->at[0] - from->at[0];
	double dy = to->at[1] - from->at[1];
	double distance = hypot(dx, dy);
	double share = distance > within ? (distance - within) / distance : 0;

	return site_from_disk(
		g, 0, (DcDisk){from->at[0] + share * dx, from->at[1] + share * dy, 0, 0});
}

/* East and north.  On the globe they are a little short, since they are rounded. */
void
site_tangents(const Geometry *g, const Site *site, double tangents[2][MAX_AXES])
{
	double length = 1 - 0x1p-46;
	double longitude = atan2(site->at[1], site->at[0]);
	double latitude = site->latitude * (PI / 180);
	double plane[2][MAX_AXES] = {{1, 0, 0}, {0, 1, 0}};
	double globe[2][MAX_AXES] = {{-length * sin(longitude), length * cos(longitude), 0},
								 {-length * sin(latitude) * cos(longitude),
								  -length * sin(latitude) * sin(longitude),
								  length * cos(latitude)}};

	memcpy(tangents, is_globe(g) ? globe : plane, sizeof(plane));
}
