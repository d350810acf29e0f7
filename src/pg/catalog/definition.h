/*
 * definition.h
 *	  What an index is: its table, its columns and its options.
 */
#ifndef DISKCONN_PG_DEFINITION_H
#define DISKCONN_PG_DEFINITION_H

#include "access/attnum.h"

#include "pg/catalog/lookup.h"
#include "pg/types/group.h"
#include "pg/types/key.h"
#include "pg/types/location.h"

typedef enum ColumnRole
{
	ROLE_KEY,
	ROLE_LOCATION,
	ROLE_X,
	ROLE_Y,
	ROLE_RADIUS,
	ROLE_GROUP,
	ROLE_TIME
} ColumnRole;

#define NUM_ROLES (ROLE_TIME + 1)

typedef struct IndexedColumn
{
	AttrNumber attnum; /* in the indexed table; invalid if the role is not used */
	NameData name;
	Oid base_type;
	Oid collation;
} IndexedColumn;

/* Whether a writer may still change the SRID; see srid.c.  The values are stored. */
typedef enum SridOpenness
{
	SETTLED = 0,
	OPEN_TO_ANY = 1,
	OPEN_TO_UNAMBIGUOUS = 2 /* no metric was given */
} SridOpenness;

/* Owns no memory, so it is copied by assignment. */
typedef struct Definition
{
	Oid table;   /* or view */
	Oid trigger; /* the one that stores it */
	IndexedColumn columns[NUM_ROLES];
	double fixed_radius; /* if there is no radius column */
	int32 srid;
	SridOpenness openness;
	DcMetric metric;
	DcStrategy strategy; /* as it was asked for; its values are stored */
	int32 min_points;

	/* These follow from the above. */
	Oid base; /* see base_table() */
	bool security_invoker;
	bool has_granted_functions; /* see View */
	uint32 checksum;
	KeyKind key_kind;
	LocationType location_type;
	GroupType group_type;
} Definition;

static inline bool
definition_has(const Definition *definition, ColumnRole role)
{
	return definition->columns[role].attnum != InvalidAttrNumber;
}

static inline bool
definition_is_of_view(const Definition *definition)
{
	return definition->base != definition->table;
}

static inline bool
srid_fits(const Definition *definition, int32 srid)
{
	return srid == definition->srid ||
		   effective_srid(srid, definition->metric.geodesic) == definition->srid;
}

/* What its engines are made with.  The strategy is the one that can serve it. */
extern DcOptions definition_options(const Definition *definition);

/* A role's name, which is also that of its argument of dc_create_index(). */
extern const char *role_name(ColumnRole role);

/* A strategy's name in SQL. */
extern const char *strategy_name(DcStrategy strategy);

/* Starts a definition with no columns.  Returns why a view cannot have one, or NULL. */
extern const char *definition_begin(Definition *definition, Oid table);

/* Gives a role to a column.  Returns NULL, or a hint if its type does not suit the role. */
extern const char *definition_set_column(Definition *definition, ColumnRole role,
										 AttrNumber attnum);

/* Produces two lists of String nodes, as CreateTrigStmt takes them. */
extern void definition_encode(const Definition *definition, List **columns,
							  List **arguments);

/* False unless the table has an index with one, valid definition. */
extern bool definition_try_load(Oid table, Definition *definition);

/* False if the table has no index.  A damaged definition is an error. */
extern bool definition_load(Oid table, Definition *definition);

/* Raises the error for a table that has no index. */
extern _Noreturn void report_no_index(Oid table);

#endif
