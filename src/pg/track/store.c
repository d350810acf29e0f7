/*
 * store.c
 *	  Reading and writing the rows of the tracker's tables.
 *
 * This is plain SQL, so users' indexes, triggers and publications apply.
 *
 * The caller's search_path stays, for the sake of users' triggers, so every name is
 * qualified.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "pg/track/batch.h"
#include "pg/track/store.h"
#include "pg/track/tables.h"

#define EQUALS "OPERATOR(pg_catalog.=)"

/* The row of the tracker table that holds the counters. */
#define COUNTERS "cluster " EQUALS " 0"

static void
batch_add_member(Batch *batch, const Store *store, DcKey key, int64 cluster)
{
	MemoryContext caller = MemoryContextSwitchTo(batch->context);
	Datum values[] = {key_to_datum(key, store->kind, store->kind),
					  Int64GetDatum(cluster)};

	MemoryContextSwitchTo(caller);
	batch_add(batch, values);
}

/* A FROM item that reads the first parameters, which are arrays, side by side. */
static const char *
unnested(int count, const char *columns)
{
	StringInfoData calls;

	initStringInfo(&calls);
	for (int i = 1; i <= count; i++)
		appendStringInfo(&calls, "%spg_catalog.unnest($%d)", i > 1 ? ", " : "", i);
	return psprintf("ROWS FROM (%s) AS v (%s)", calls.data, columns);
}

static Oid
parameter_type(const Store *store)
{
	return store->kind == KEY_CITEXT ? store->key_type : key_kind_type(store->kind);
}

/* The operator that the members' primary key serves. */
static const char *
key_equals(const Store *store)
{
	if (store->kind != KEY_CITEXT)
		return EQUALS;
	return psprintf("OPERATOR(%s.=)",
					quote_identifier(get_namespace_name(extension_schema("citext"))));
}

static const char *
table(const Store *store, TrackerRole role)
{
	return qualified_name(store->tracking->tables[role]);
}

static void
read_counters(void *arg, const Datum *values, const bool *nulls)
{
	Store *store = arg;

	if (nulls[0] || nulls[1])
		return;
	store->last_step = Max(store->last_step, DatumGetInt64(values[0]));
	store->last_cluster = Max(store->last_cluster, DatumGetInt64(values[1]));
}

Store
store_begin(const Tracking *tracking, const Definition *definition, bool may_start)
{
	Store store = {
		tracking, definition->key_kind, definition->columns[ROLE_KEY].base_type, -1, 0,
		false};
	const char *state = table(&store, TRACKER_STATE);

	sql_run(psprintf("SELECT last_step, last_cluster FROM %s WHERE " COUNTERS
					 " FOR NO KEY UPDATE",
					 state),
			read_counters, &store);
	if (store.last_step >= 0)
		return store;
	if (!may_start)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot go on tracking the clusters of table \"%s\"",
					   get_rel_name(tracking->table)),
				errdetail("Table \"%s\" has lost its counters.",
						  get_rel_name(tracking->tables[TRACKER_STATE])),
				errhint_track_again(tracking));

	store.counters_are_new = true;
	sql_run(
		psprintf("INSERT INTO %s (cluster) VALUES (0) ON CONFLICT DO NOTHING", state),
		NULL, NULL);
	return store;
}

static void
write_counters(const Store *store)
{
	sql_run(psprintf("UPDATE %s SET last_step = " INT64_FORMAT
					 ", last_cluster = " INT64_FORMAT " WHERE " COUNTERS,
					 table(store, TRACKER_STATE), store->last_step,
					 store->last_cluster),
			NULL, NULL);
}

void
store_raise_counters(Store *store)
{
	Store before = *store;

	sql_run(
		psprintf(
			"SELECT GREATEST((SELECT pg_catalog.max(step) FROM %1$s),"
			" (SELECT pg_catalog.max(changed) FROM %2$s), -1),"
			" (SELECT GREATEST(pg_catalog.max(source), pg_catalog.max(target), 0) FROM %1$s)",
			table(store, TRACKER_EVENTS), table(store, TRACKER_CLUSTERS)),
		read_counters, store);
	if (store->last_step != before.last_step ||
		store->last_cluster != before.last_cluster)
		write_counters(store);
}

typedef struct MemberReader
{
	const Store *store;
	MemberVisitor visit;
	void *arg;
} MemberReader;

static void
read_member(void *arg, const Datum *values, const bool *nulls)
{
	const MemberReader *reader = arg;

	if (nulls[0] || nulls[1] || DatumGetInt64(values[1]) <= 0)
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("table \"%s\" has a row that no step has written",
				   get_rel_name(reader->store->tracking->tables[TRACKER_MEMBERS])),
			errhint(
				"Delete the rows whose key is NULL, or whose cluster is not above 0."));
	reader->visit(
		reader->arg,
		key_from_datum(values[0], reader->store->kind, reader->store->key_type),
		DatumGetInt64(values[1]));
}

void
store_find_members(const Store *store, const DcKey *keys, int count,
				   MemberVisitor visit, void *arg)
{
	Oid types[] = {parameter_type(store)};
	MemberReader reader = {store, visit, arg};
	Batch batch =
		batch_begin(psprintf("SELECT key, cluster FROM %s WHERE key %s ANY ($1)",
							 table(store, TRACKER_MEMBERS), key_equals(store)),
					lengthof(types), types);

	batch.visit = read_member;
	batch.arg = &reader;
	for (int i = 0; i < count; i++)
		batch_add_member(&batch, store, keys[i], 0);
	batch_end(&batch);
}

void
store_scan_members(const Store *store, MemberVisitor visit, void *arg)
{
	sql_stream(psprintf("SELECT key, cluster FROM %s", table(store, TRACKER_MEMBERS)),
			   read_member, &(MemberReader){store, visit, arg});
}

static void
read_cluster(void *transition, const Datum *values, const bool *nulls)
{
	OldCluster *cluster;

	if (nulls[0] || DatumGetInt64(values[0]) <= 0)
		return;
	cluster = transition_cluster(transition, DatumGetInt64(values[0]));
	cluster->listed = true;
	cluster->size = nulls[1] ? 0 : DatumGetInt64(values[1]);
	cluster->digest = nulls[2] ? 0 : DatumGetUInt64(values[2]);
}

void
store_read_clusters(const Store *store, Transition *transition, bool all)
{
	static const Oid types[] = {INT8OID};
	const char *query =
		psprintf("SELECT c.cluster, c.size, s.digest FROM %s AS c LEFT JOIN %s AS s"
				 " ON s.cluster " EQUALS " c.cluster",
				 table(store, TRACKER_CLUSTERS), table(store, TRACKER_STATE));
	Batch batch;

	if (all)
	{
		sql_stream(query, read_cluster, transition);
		return;
	}
	batch = batch_begin(psprintf("%s WHERE c.cluster " EQUALS " ANY ($1)", query),
						lengthof(types), types);
	batch.visit = read_cluster;
	batch.arg = transition;
	for (int i = 0; i < list_length(transition->clusters); i++)
		batch_add(&batch,
				  &(Datum){Int64GetDatum(
					  ((const OldCluster *) list_nth(transition->clusters, i))->id)});
	batch_end(&batch);
}

static void
write_memberships(const Store *store, List *memberships, const char *text)
{
	Oid types[] = {parameter_type(store), INT8OID};
	Batch batch = batch_begin(text, lengthof(types), types);
	ListCell *cell;

	foreach(cell, memberships)
	{
		const Membership *membership = lfirst(cell);

		batch_add_member(&batch, store, membership->key,
						 membership->component != NULL ? membership->component->cluster
													   : 0);
	}
	batch_end(&batch);
}

static void
write_members(const Store *store, const Transition *transition)
{
	const char *members = table(store, TRACKER_MEMBERS);
	const char *rows = unnested(2, "key, cluster");

	write_memberships(
		store, transition->left,
		psprintf("DELETE FROM %s WHERE key %s ANY ($1)", members, key_equals(store)));
	write_memberships(
		store, transition->relabelled,
		psprintf("UPDATE %s AS m SET cluster = v.cluster FROM %s WHERE m.key %s v.key",
				 members, rows, key_equals(store)));
	write_memberships(
		store, transition->came,
		psprintf("INSERT INTO %s (key, cluster) SELECT * FROM %s", members, rows));
}

static void
delete_ended(const Transition *transition, const char *from)
{
	static const Oid types[] = {INT8OID};
	Batch batch =
		batch_begin(psprintf("DELETE FROM %s WHERE cluster " EQUALS " ANY ($1)", from),
					lengthof(types), types);
	ListCell *cell;

	foreach(cell, transition->clusters)
	{
		const OldCluster *cluster = lfirst(cell);

		if (cluster->heir == NULL)
			batch_add(&batch, &(Datum){Int64GetDatum(cluster->id)});
	}
	batch_end(&batch);
}

/*
 * Of the components that have changed: those with a row in the clusters table, or the
 * rest.
 */
static void
write_components(const Transition *transition, bool listed, const char *text)
{
	static const Oid types[] = {INT8OID, INT8OID, INT8OID};
	Batch batch = batch_begin(text, lengthof(types), types);
	ListCell *cell;

	foreach(cell, transition->components)
	{
		const Component *component = lfirst(cell);
		Datum values[] = {Int64GetDatum(component->cluster),
						  Int64GetDatum(component->size),
						  UInt64GetDatum(component->digest)};

		if (component_has_changed(component) &&
			listed == (component->ancestor != NULL && component->ancestor->listed))
			batch_add(&batch, values);
	}
	batch_end(&batch);
}

static void
write_clusters(const Store *store, const Transition *transition)
{
	const char *clusters = table(store, TRACKER_CLUSTERS);
	const char *state = table(store, TRACKER_STATE);
	const char *rows = unnested(3, "cluster, size, digest");
	const char *digests =
		psprintf("INSERT INTO %s (cluster, digest) SELECT cluster, digest FROM %s"
				 " ON CONFLICT (cluster) DO UPDATE SET digest = excluded.digest",
				 state, rows);
	const char *step = psprintf(INT64_FORMAT, store->last_step);

	delete_ended(transition, clusters);
	write_components(
		transition, true,
		psprintf(
			"UPDATE %s AS c SET size = v.size, changed = %s FROM %s WHERE c.cluster " EQUALS
			" v.cluster",
			clusters, step, rows));
	write_components(
		transition, false,
		psprintf(
			"INSERT INTO %s (cluster, size, born, changed) SELECT cluster, size, %s, %s FROM %s",
			clusters, step, step, rows));
	delete_ended(transition, state);
	write_components(transition, true, digests);
	write_components(transition, false, digests);
}

static void
write_events(const Store *store, List *events)
{
	static const Oid types[] = {TIMESTAMPTZOID, TEXTOID, INT8OID, INT8OID, INT8OID};
	TimestampTz now = GetCurrentTimestamp();
	Batch batch = batch_begin(
		psprintf(
			"INSERT INTO %s (step, at, event, source, target, size) SELECT " INT64_FORMAT
			", at, event,"
			" CASE WHEN source OPERATOR(pg_catalog.>) 0 THEN source END,"
			" CASE WHEN target OPERATOR(pg_catalog.>) 0 THEN target END, size"
			" FROM %s",
			table(store, TRACKER_EVENTS), store->last_step,
			unnested(5, "at, event, source, target, size")),
		lengthof(types), types);
	ListCell *cell;

	foreach(cell, events)
	{
		const Event *event = lfirst(cell);
		Datum values[] = {TimestampTzGetDatum(now), CStringGetTextDatum(event->name),
						  Int64GetDatum(event->source), Int64GetDatum(event->target),
						  Int64GetDatum(event->size)};

		batch_add(&batch, values);
	}
	batch_end(&batch);
}

/* In this order, a user's trigger on the events finds the other tables complete. */
void
store_write(const Store *store, const Transition *transition, List *events)
{
	write_members(store, transition);
	write_clusters(store, transition);
	write_events(store, events);
	write_counters(store);
}
