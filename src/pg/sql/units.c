/*
 * units.c
 *	  Telling a user whose radii seem to be in other units than the coordinates.
 *
 * Longitudes and latitudes with radii in metres make a planar index in which all is connected.
 * Without an SRID we can only guess, from the first rows and the columns' names.
 */
#include "postgres.h"

#include <math.h>

#include "pg/row/scan.h"
#include "pg/sql/units.h"

#define SAMPLE_ROWS 1000

/* In degrees, a disk this wide would hold much of the Earth. */
#define IMPLAUSIBLE_RADIUS 50

typedef struct Sample
{
	int rows;
	int wide; /* rows with a radius of one or more */
	int implausible;
	bool out_of_range;
	DcDisk low;
	DcDisk high;
} Sample;

static void
add_rows(void *arg, const DcRow *rows, size_t count)
{
	Sample *sample = arg;

	for (size_t i = 0; i < count; i++)
	{
		DcDisk disk = rows[i].disk;

		if (sample->rows++ == 0)
			sample->low = sample->high = disk;
		sample->low = (DcDisk){Min(sample->low.x, disk.x), Min(sample->low.y, disk.y),
							   Min(sample->low.radius, disk.radius), 0};
		sample->high =
			(DcDisk){Max(sample->high.x, disk.x), Max(sample->high.y, disk.y), 0, 0};
		sample->wide += disk.radius >= 1;
		sample->implausible += disk.radius >= IMPLAUSIBLE_RADIUS;
		sample->out_of_range |= fabs(disk.x) > 360 || fabs(disk.y) > 90;
	}
}

static bool
name_has(const Definition *definition, ColumnRole role, const char *word)
{
	const char *name = NameStr(definition->columns[role].name);

	for (const char *at = name; *at != '\0'; at++)
	{
		if ((at == name || at[-1] == '_') &&
			pg_strncasecmp(at, word, strlen(word)) == 0)
			return true;
	}
	return false;
}

static bool
names_say_degrees(const Definition *definition)
{
	return ((name_has(definition, ROLE_X, "lon") ||
			 name_has(definition, ROLE_X, "lng")) &&
			name_has(definition, ROLE_Y, "lat")) ||
		   name_has(definition, ROLE_LOCATION, "lonlat") ||
		   name_has(definition, ROLE_LOCATION, "lnglat");
}

/* As the places of one town do, far from the origin and well inside any one disk. */
static bool
is_huddled(const Sample *sample)
{
	double extent =
		hypot(sample->high.x - sample->low.x, sample->high.y - sample->low.y);

	return extent > 0 &&
		   10 * extent < Min(sample->low.radius, hypot(sample->low.x, sample->low.y));
}

static bool
looks_like_degrees(const Definition *definition, const Sample *sample)
{
	if (sample->out_of_range)
		return false;
	if (sample->rows == 0)
		return names_say_degrees(definition) &&
			   (definition_has(definition, ROLE_RADIUS) ||
				definition->fixed_radius >= 1);
	if (sample->wide <= sample->rows / 2)
		return false;
	return names_say_degrees(definition) || is_huddled(sample) ||
		   (sample->rows > 1 && sample->implausible > sample->rows / 2);
}

/* The radii themselves tell nothing: two metres is as likely a reach as two kilometres. */
void
notice_if_not_metres(const Definition *definition)
{
	static const char *const units[] = {"km", "kilomet", "mile", "feet"};

	for (size_t i = 0; i < lengthof(units) && definition->metric.geodesic; i++)
	{
		if (!name_has(definition, ROLE_RADIUS, units[i]))
			continue;
		ereport(NOTICE,
				errmsg("the radii in column \"%s\" do not seem to be in metres",
					   NameStr(definition->columns[ROLE_RADIUS].name)),
				errdetail("The index is geodesic, so it takes them to be."),
				errhint("Index a view that converts them."));
		return;
	}
}

void
notice_if_degrees(const IndexedTable *indexed)
{
	const Definition *definition = &indexed->definition;
	Sample sample = {0};

	if (definition->metric.geodesic || definition->srid != SRID_NONE)
		return;
	scan_first_rows(definition, indexed->storage.leaves, SAMPLE_ROWS, add_rows,
					&sample);

	/* The first rows of a table that is stored by place are close together in any case. */
	if (sample.rows == SAMPLE_ROWS && is_huddled(&sample) &&
		looks_like_degrees(definition, &sample))
		scan_first_rows(definition, indexed->storage.leaves, PG_INT32_MAX - SAMPLE_ROWS,
						add_rows, &sample);
	if (looks_like_degrees(definition, &sample))
		ereport(
			NOTICE,
			errmsg(
				"the locations of \"%s\" look like degrees, and the radii like metres",
				NameStr(indexed->name)),
			errdetail("The index is planar, so it takes both to be in the same unit."),
			errhint(
				"Create it with metric => 'geodesic' for metres on the globe, or with metric => 'planar' if all is as it should be."));
}
