/*
 * estimate.c
 *	  What the planner may know of an index.
 *
 * This neither builds nor catches up, so the figures may be behind any snapshot.
 */
#include "postgres.h"

#include "pg/catalog/privilege.h"
#include "pg/serve/estimate.h"
#include "pg/serve/instance.h"
#include "pg/serve/serve.h"

/* Text is not converted, as that could fail in a call that never runs. */
static bool
read_key(const Const *given, KeyKind kind, DcKey *key)
{
	KeyKind overload;

	if (given == NULL || given->constisnull ||
		!key_kind_of_type(given->consttype, &overload) ||
		!key_overload_fits(overload, kind) ||
		(overload == KEY_TEXT && key_kind_type(kind) != given->consttype))
		return false;
	if (overload == KEY_INTEGER)
	{
		*key = key_from_datum(given->constvalue, overload, given->consttype);
		*key = key_from_argument(Int64GetDatum(key->integer), overload, kind);
	}
	else
		*key = key_from_argument(given->constvalue, overload, kind);
	return true;
}

static void
read_engine(DcEngine *engine, const DcKey *key, Estimate *estimate)
{
	DcComponent component;
	DcStats stats;

	engine_check(dc_get_stats(engine, &stats));
	estimate->rows = (double) stats.rows;
	estimate->components = (double) stats.components;

	/* A key that is missing may well have come since. */
	if (key != NULL && engine_found(dc_find_component(engine, *key, &component)))
		estimate->size = (double) component.size;
	else
		engine_check(dc_estimate_size(engine, &estimate->size));
}

bool
estimate_index(Oid table, const Const *given, Estimate *estimate)
{
	IndexedTable *indexed =
		registry_status(table).loaded ? indexed_table_try_open(table) : NULL;
	Instance *shared;
	bool has_key;
	bool usable;
	DcKey key;

	if (indexed == NULL || !may_query(&indexed->definition))
		return false;
	estimate->kind = indexed->definition.key_kind;
	has_key = read_key(given, estimate->kind, &key);

	shared = instance_lock_shared(indexed, ShareLock);
	usable = shared->state->sound &&
			 shared->state->common_print == indexed->storage.common_print;
	if (usable)
		read_engine(instance_engine(shared), has_key ? &key : NULL, estimate);
	instance_release(shared);
	return usable;
}
