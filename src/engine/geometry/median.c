/*
 * median.c
 *	  The splitting step of a k-d tree over sites.
 */
#include "engine/geometry/median.h"

#include "engine/base/bits.h"

#define RADIUS_AXIS MAX_AXES
#define TIME_AXIS (RADIUS_AXIS + 1)

static inline double
along(const Site *site, int axis)
{
	if (axis == TIME_AXIS)
		return (double) (int64_t) (site->time - (UINT64_C(1) << 63));
	return axis == RADIUS_AXIS ? site->radius : site->at[axis];
}

/* As a length: the longest gap counts as far as two of these disks reach. */
static double
time_spread(const Geometry *g, const Site *sites, size_t count, double radius)
{
	Period period = {sites[0].time, sites[0].time};

	for (size_t i = 1; i < count; i++)
		period = period_join(period, (Period){sites[i].time, sites[i].time});
	return (double) (period.last - period.first) / ((double) g->max_gap + 1) *
		   reach(g, 2 * radius);
}

/* Negative if the sites are all alike. */
static int
widest_axis(const Geometry *g, const Site *sites, size_t count)
{
	double low[RADIUS_AXIS + 1];
	double high[RADIUS_AXIS + 1];
	double widest = 0;
	int found = -1;

	for (int axis = 0; axis <= RADIUS_AXIS; axis++)
		low[axis] = high[axis] = along(&sites[0], axis);
	for (size_t i = 1; i < count; i++)
	{
		for (int axis = 0; axis <= RADIUS_AXIS; axis++)
		{
			low[axis] = lesser(low[axis], along(&sites[i], axis));
			high[axis] = greater(high[axis], along(&sites[i], axis));
		}
	}
	for (int axis = 0; axis <= RADIUS_AXIS; axis++)
	{
		if (high[axis] - low[axis] > widest)
		{
			widest = high[axis] - low[axis];
			found = axis;
		}
	}
	return g->timed && time_spread(g, sites, count, high[RADIUS_AXIS]) > widest
			   ? TIME_AXIS
			   : found;
}

bool
split_sites(const Geometry *g, Site *sites, size_t count, size_t rank)
{
	ASSERT(rank < count);

	int axis = widest_axis(g, sites, count);
	ptrdiff_t low = 0;
	ptrdiff_t high = (ptrdiff_t) count - 1;
	uint64_t random = count;

	if (axis < 0)
		return false;

	/* Hoare's selection, which stays linear however many values are equal. */
	while (low < high)
	{
		random = hash_word(random + 1);

		double pivot = along(
			&sites[low + (ptrdiff_t) (random % (uint64_t) (high - low + 1))], axis);
		ptrdiff_t i = low;
		ptrdiff_t j = high;

		while (i <= j)
		{
			while (along(&sites[i], axis) < pivot)
				i++;
			while (along(&sites[j], axis) > pivot)
				j--;
			if (i <= j)
			{
				Site swapped = sites[i];

				sites[i++] = sites[j];
				sites[j--] = swapped;
			}
		}
		if (j < (ptrdiff_t) rank)
			low = i;
		if ((ptrdiff_t) rank < i)
			high = j;
	}
	return true;
}
