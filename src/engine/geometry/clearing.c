/*
 * clearing.c
 *	  Empty disks, as bounds that bend with the sites around them.
 *
 * A box errs by its own size, so it cannot tell that a thousand sites on a curve are all
 * just out of reach.  A clearing can, for its own centre.  Moving from there by m takes a
 * site at distance d to sqrt(d^2 + 2 d c + |m|^2), where c is the part of m that leads away
 * from it.  The gain falls as c does and as d grows, so one bound on each serves all sites.
 */
#include "engine/geometry/clearing.h"

/* Below this size, underflow would spoil the directions. */
#define MIN_DISTANCE 0x1p-400

static inline double
length(const double *vector)
{
	return sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

void
clearing_exclude(const Geometry *g, Clearing *clearing, const Site *site)
{
	Box centre = point_box(site->at);

	clearing->radius = lesser(
		clearing->radius,
		clearing_gap(g, box_square_distance(&centre, clearing->at), site->radius));
}

/* The least part of a move along any direction in a cone. */
static double
least_along(const double *move, const double *axis, double sine)
{
	double cosine = sqrt(1 - sine * sine);
	double ahead = move[0] * axis[0] + move[1] * axis[1] + move[2] * axis[2];
	double aside[MAX_AXES];

	if (ahead <= -cosine * length(move))
		return -length(move);
	for (int i = 0; i < MAX_AXES; i++)
		aside[i] = move[i] - ahead * axis[i];
	return ahead * cosine - length(aside) * sine;
}

double
clearing_shift(const Geometry *g, const Clearing *clearing, const Box *centres,
			   const double *at)
{
	double move[MAX_AXES];
	double away[MAX_AXES]; /* from the middle of the box to the clearing */
	double half[MAX_AXES];

	for (int i = 0; i < MAX_AXES; i++)
	{
		move[i] = at[i] - clearing->at[i];
		away[i] = ((clearing->at[i] - centres->low[i]) +
				   (clearing->at[i] - centres->high[i])) /
				  2;
		half[i] = (centres->high[i] - centres->low[i]) / 2;
	}

	double moved = length(move);
	double distance = length(away);
	double spread = length(half) * (1 + ROUNDING) + distance * ROUNDING;
	double farthest = distance + spread;
	double scale = farthest + moved;
	double gain = -moved;

	if (spread < 0.9 * distance && distance > MIN_DISTANCE)
	{
		for (int i = 0; i < MAX_AXES; i++)
			away[i] /= distance;

		double square = farthest * farthest +
						2 * farthest * least_along(move, away, spread / distance) +
						moved * moved;

		gain = greater(gain, sqrt(greater(square - 4 * ROUNDING * scale * scale, 0)) -
								 farthest);
	}
	return clearing->radius + gain - 2 * ROUNDING * (scale + fabs(clearing->radius)) -
		   2 * g->slack;
}
