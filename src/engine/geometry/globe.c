/*
 * globe.c
 *	  Positions and distances on a spheroid.
 *
 * A tie must fall as it does for ST_DWithin on geography, so the distance is rounded
 * at the same steps as PostGIS's: angles go to radians and back, points that agree
 * to a tolerance are one, and a sphere is measured by its own formula.  That formula
 * can differ in the last bit when its points are swapped.  A graph needs one answer,
 * so we put them in order first.
 */
#include "engine/geometry/geometry.h"

#include <geodesic.h>

/* In radians: angles this close are the same to PostGIS. */
#define SAME_ANGLE 5e-14

/* In degrees: a longitude this little out of range is taken to mean 180. */
#define LONGITUDE_OVERSHOOT 1e-10

typedef struct Angles
{
	double longitude; /* in (-pi, pi] */
	double latitude;
} Angles;

static Angles
site_angles(const Site *site)
{
	double longitude = site->longitude;

	if (fabs(longitude) > 180)
		longitude = fabs(longitude) - 180 <= LONGITUDE_OVERSHOOT
						? 180
						: remainder(longitude, 360);

	Angles angles = {PI * longitude / 180, PI * site->latitude / 180};

	if (angles.longitude == -PI)
		angles.longitude = PI;
	return angles;
}

void
globe_position(const Geometry *g, Site *site)
{
	Angles angles = site_angles(site);
	double out = g->semi_major * cos(angles.latitude);
	double up = g->semi_minor * sin(angles.latitude);
	double scale = 1 / sqrt(out * out + up * up);

	out *= g->semi_major * scale;
	site->at[0] = out * cos(angles.longitude);
	site->at[1] = out * sin(angles.longitude);
	site->at[2] = up * g->semi_minor * scale;
}

/* The angle at the sphere's centre, by Vincenty's formula. */
static double
central_angle(Angles from, Angles to)
{
	double turn = to.longitude - from.longitude;
	double sin_from = sin(from.latitude);
	double cos_from = cos(from.latitude);
	double sin_to = sin(to.latitude);
	double cos_to = cos(to.latitude);
	double east = cos_to * sin(turn);
	double north = cos_from * sin_to - sin_from * cos_to * cos(turn);
	double ahead = sin_from * sin_to + cos_from * cos_to * cos(turn);

	return atan2(sqrt(east * east + north * north), ahead);
}

static struct geod_geodesic
make_spheroid(const Geometry *g)
{
	struct geod_geodesic spheroid;

	DC_PROJ(geod_init)
	(&spheroid, g->semi_major, (g->semi_major - g->semi_minor) / g->semi_major);
	return spheroid;
}

double
globe_distance(const Geometry *g, const Site *a, const Site *b)
{
	bool ordered = a->latitude != b->latitude ? a->latitude < b->latitude
											  : a->longitude < b->longitude;
	Angles from = site_angles(ordered ? a : b);
	Angles to = site_angles(ordered ? b : a);

	if (fabs(from.latitude - to.latitude) <= SAME_ANGLE &&
		fabs(from.longitude - to.longitude) <= SAME_ANGLE)
		return 0;
	if (g->semi_major == g->semi_minor)
		return (2 * g->semi_major + g->semi_minor) / 3 * central_angle(from, to);

	struct geod_geodesic spheroid = make_spheroid(g);
	double distance = 0;

	DC_PROJ(geod_inverse)
	(&spheroid, from.latitude * 180 / PI, from.longitude * 180 / PI,
	 to.latitude * 180 / PI, to.longitude * 180 / PI, &distance, NULL, NULL);
	return distance;
}

/* The margin is for PROJ's series, which are less exact on a very flat body. */
bool
globe_rules_out(const Geometry *g, const Site *site, double distance, const Box *box,
				Site landmark)
{
	globe_position(g, &landmark);

	double chord = sqrt(box_square_span(box, landmark.at)) + g->slack;
	double arc = 1.01 * chord;

	return chord <= chord_within(g, arc) &&
		   globe_distance(g, site, &landmark) * (1 - 0x1p-20) >
			   distance + arc + 4 * g->slack;
}

DcDisk
globe_approach(const Geometry *g, const Site *from, const Site *to, double within)
{
	struct geod_geodesic spheroid = make_spheroid(g);
	DcDisk point = {from->longitude, from->latitude, 0, 0};
	double distance = 0;
	double azimuth = 0;

	DC_PROJ(geod_inverse)
	(&spheroid, from->latitude, from->longitude, to->latitude, to->longitude, &distance,
	 &azimuth, NULL);
	if (distance > within)
		DC_PROJ(geod_direct)
	(&spheroid, from->latitude, from->longitude, azimuth, distance - within, &point.y,
	 &point.x, NULL);
	return point;
}
