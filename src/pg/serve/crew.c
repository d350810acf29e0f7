/*
 * crew.c
 *	  The parallel maintenance workers that help with a build.
 *
 * They scan the table, evaluate a view, and send the rows to the leader, which scans
 * too whenever none are waiting.  So it does not matter how many can be had, though one
 * that fails fails the statement.  The leader builds the engine alone, and meanwhile
 * they fault in the memory that it is about to fill.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/paths.h"
#include "storage/condition_variable.h"
#include "storage/lmgr.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "utils/backend_status.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/wait_event.h"

#include "pg/catalog/projection.h"
#include "pg/memory/pool.h"
#include "pg/row/batch_message.h"
#include "pg/serve/crew.h"

/* A package may replace the library under the leader.  Covers Orders and RowBatch. */
#define CREW_VERSION 1

#define QUEUE_BYTES ((size_t) 128 * 1024)

/* Keys in the table of contents. */
enum
{
	KEY_ORDERS = 1,
	KEY_QUEUES,
	KEY_SCANS
};

typedef struct Orders
{
	int version;
	Definition definition;
	bool with_digests;

	ConditionVariable reserved;
	pg_atomic_uint64 reservation; /* NOT_RESERVED until the scan has ended */
} Orders;

#define NOT_RESERVED PG_UINT64_MAX

/* One for each leaf, then one with no relation. */
typedef struct LeafScan
{
	Oid relid;
	size_t size; /* with the ParallelTableScanDesc that follows */
} LeafScan;

struct Crew
{
	ParallelContext *context;
	Orders *orders;
	RoleSwitch role;
	List *queues; /* of the workers that are still scanning */
};

PGDLLEXPORT void dc_crew_main(dsm_segment *segment, shm_toc *toc);

/*
 * The functions of a user's array, row or range call those of its parts, which we do
 * not look into.
 */
static bool
groups_are_safe(const TypeCacheEntry *type)
{
	if (type->type_id < FirstGenbkiObjectId)
		return true;
	return (type->typtype == TYPTYPE_BASE || type->typtype == TYPTYPE_ENUM) &&
		   !type_is_array(type->type_id) &&
		   func_parallel(type->hash_proc) == PROPARALLEL_SAFE &&
		   func_parallel(get_opcode(type->eq_opr)) != PROPARALLEL_UNSAFE;
}

static bool
is_safe_in_workers(const Definition *definition)
{
	PlannerInfo root = {.type = T_PlannerInfo, .glob = makeNode(PlannerGlobal)};
	const Projection *projection;

	if (definition_has(definition, ROLE_GROUP) &&
		!groups_are_safe(definition->group_type.type))
		return false;
	if (!definition_is_of_view(definition))
		return true;
	projection = projection_plan(definition, definition->base, false);
	return is_parallel_safe(
		&root, (Node *) list_make2(projection->targets, projection->filter));
}

/* As for CREATE INDEX.  Our background worker takes none, just as autovacuum does. */
static int
count_workers(const Definition *definition, List *leaves)
{
	RelOptInfo table = {.reloptkind = RELOPT_BASEREL, .rel_parallel_workers = -1};
	ListCell *cell;

	if (MyBackendType != B_BACKEND || IsInParallelMode() || leaves == NIL ||
		get_rel_persistence(definition->base) == RELPERSISTENCE_TEMP)
		return 0;
	foreach(cell, leaves)
	{
		Relation relation = table_open(lfirst_oid(cell), NoLock);
		int wish = RelationGetParallelWorkers(relation, -1);

		if (wish >= 0 &&
			(table.rel_parallel_workers < 0 || wish < table.rel_parallel_workers))
			table.rel_parallel_workers = wish;
		table_close(relation, NoLock);
	}
	return compute_parallel_worker(&table, (double) count_blocks(leaves), -1,
								   max_parallel_maintenance_workers);
}

/* Returns the size of the leaves' scans, and sets them up in that much memory if any is given. */
static size_t
lay_out_scans(List *leaves, Snapshot snapshot, char *memory)
{
	size_t total = 0;
	ListCell *cell;

	foreach(cell, leaves)
	{
		Relation relation = table_open(lfirst_oid(cell), NoLock);
		size_t size = sizeof(LeafScan) +
					  MAXALIGN(table_parallelscan_estimate(relation, snapshot));

		if (memory != NULL)
		{
			LeafScan *leaf = (LeafScan *) (memory + total);

			*leaf = (LeafScan){lfirst_oid(cell), size};
			table_parallelscan_initialize(relation, (ParallelTableScanDesc) (leaf + 1),
										  snapshot);
		}
		table_close(relation, NoLock);
		total += size;
	}
	if (memory != NULL)
		*(LeafScan *) (memory + total) = (LeafScan){InvalidOid, 0};
	return total + sizeof(LeafScan);
}

static RowScan *
join_scans(const Definition *definition, shm_toc *toc, Snapshot snapshot)
{
	const Orders *orders = shm_toc_lookup(toc, KEY_ORDERS, false);
	List *leaves = NIL;
	List *scans = NIL;

	for (LeafScan *leaf = shm_toc_lookup(toc, KEY_SCANS, false);
		 OidIsValid(leaf->relid); leaf = (LeafScan *) ((char *) leaf + leaf->size))
	{
		if (IsParallelWorker())
			LockRelationOid(leaf->relid, AccessShareLock);
		leaves = lappend_oid(leaves, leaf->relid);
		scans = lappend(scans, leaf + 1);
	}
	return scan_begin(definition, leaves, snapshot, scans, orders->with_digests);
}

static void *
add_to_toc(shm_toc *toc, uint64 key, size_t size)
{
	void *memory = shm_toc_allocate(toc, size);

	shm_toc_insert(toc, key, memory);
	return memory;
}

static void
launch(Crew *crew, const Orders *orders, List *leaves, Snapshot snapshot, int workers)
{
	ParallelContext *context =
		CreateParallelContext(LIBRARY_PATH, "dc_crew_main", workers);
	size_t scans_size = lay_out_scans(leaves, snapshot, NULL);
	char *queues;

	shm_toc_estimate_chunk(&context->estimator, sizeof(Orders));
	shm_toc_estimate_chunk(&context->estimator, workers * QUEUE_BYTES);
	shm_toc_estimate_chunk(&context->estimator, scans_size);
	shm_toc_estimate_keys(&context->estimator, KEY_SCANS);
	InitializeParallelDSM(context);

	crew->context = context;
	crew->orders = memcpy(add_to_toc(context->toc, KEY_ORDERS, sizeof(Orders)), orders,
						  sizeof(Orders));
	ConditionVariableInit(&crew->orders->reserved);
	pg_atomic_init_u64(&crew->orders->reservation, NOT_RESERVED);
	lay_out_scans(leaves, snapshot, add_to_toc(context->toc, KEY_SCANS, scans_size));
	queues = add_to_toc(context->toc, KEY_QUEUES, workers * QUEUE_BYTES);
	for (int i = 0; i < workers; i++)
		shm_mq_set_receiver(shm_mq_create(queues + i * QUEUE_BYTES, QUEUE_BYTES),
							MyProc);

	LaunchParallelWorkers(context);
	for (int i = 0; i < context->nworkers_launched; i++)
		crew->queues = lappend(
			crew->queues, shm_mq_attach((shm_mq *) (queues + i * QUEUE_BYTES),
										context->seg, context->worker[i].bgwhandle));
}

/*
 * Takes a batch from each worker that has one ready, and returns whether any had.  Only an empty
 * message ends a worker's rows; one that just leaves has failed.
 */
static bool
receive(Crew *crew, RowConsumer *consumer)
{
	bool any = false;
	ListCell *cell;

	foreach(cell, crew->queues)
	{
		void *message;
		size_t length;
		shm_mq_result result = shm_mq_receive(lfirst(cell), &length, &message, true);

		if (result == SHM_MQ_DETACHED)
		{
			/* This reports its error, or that it could not start. */
			WaitForParallelWorkersToAttach(crew->context);
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					errmsg("lost connection to parallel worker"));
		}
		if (result == SHM_MQ_SUCCESS && length == 0)
			crew->queues = foreach_delete_current(crew->queues, cell);
		else if (result == SHM_MQ_SUCCESS)
			consume_batch(consumer,
						  batch_from_message(&crew->orders->definition, message));
		any |= result == SHM_MQ_SUCCESS;
	}
	CHECK_FOR_INTERRUPTS();
	return any;
}

/* Every block has been taken, so a worker that has not yet begun will find none. */
static void
leave_latecomers(Crew *crew)
{
	ListCell *cell;

	foreach(cell, crew->queues)
	{
		if (shm_mq_get_sender(shm_mq_get_queue(lfirst(cell))) != NULL)
			continue;
		shm_mq_detach(lfirst(cell));
		crew->queues = foreach_delete_current(crew->queues, cell);
	}
}

Crew *
crew_scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
				RowConsumer *consumer)
{
	int workers = count_workers(definition, leaves);
	Orders orders = {.version = CREW_VERSION,
					 .definition = *definition,
					 .with_digests = consumer->digests != NULL};
	RoleSwitch role = become_scanner(definition);
	const RowBatch *batch;
	RowScan *scan;
	Crew *crew;

	if (workers == 0 || !is_safe_in_workers(definition))
	{
		restore_role(&role);
		scan_table(definition, leaves, snapshot, consumer);
		return NULL;
	}
	crew = palloc0(sizeof(Crew));
	crew->role = role;
	EnterParallelMode();
	launch(crew, &orders, leaves, snapshot, workers);

	scan = join_scans(definition, crew->context->toc, snapshot);
	while ((batch = scan_next(scan)) != NULL)
	{
		consume_batch(consumer, batch);
		while (receive(crew, consumer))
			;
	}
	scan_end(scan);
	leave_latecomers(crew);
	while (crew->queues != NIL)
	{
		if (receive(crew, consumer))
			continue;
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, 0,
						 WAIT_EVENT_PARALLEL_CREATE_INDEX_SCAN);
		ResetLatch(MyLatch);
	}
	return crew;
}

void
crew_prepare_memory(Crew *crew, uint64 reservation)
{
	pg_atomic_write_u64(&crew->orders->reservation, reservation);
	ConditionVariableBroadcast(&crew->orders->reserved);
}

void
crew_dismiss(Crew *crew)
{
	WaitForParallelWorkersToFinish(crew->context);
	DestroyParallelContext(crew->context);
	ExitParallelMode();
	restore_role(&crew->role);
	pfree(crew);
}

static void
send_rows(Definition definition, shm_toc *toc, shm_mq_handle *queue)
{
	const IndexedColumn *group = &definition.columns[ROLE_GROUP];
	const RowBatch *batch;
	StringInfoData message;
	RowScan *scan;

	if (definition_has(&definition, ROLE_GROUP))
		(void) group_type_lookup(group->base_type, group->collation,
								 &definition.group_type);
	initStringInfo(&message);
	scan = join_scans(&definition, toc, GetActiveSnapshot());
	while ((batch = scan_next(scan)) != NULL)
	{
		batch_to_message(&definition, batch, &message);
		if (shm_mq_send(queue, message.len, message.data, false, true) !=
			SHM_MQ_SUCCESS)
			break;
	}
	scan_end(scan);
}

/* The server has given it the leader's snapshot, role and settings. */
void
dc_crew_main(dsm_segment *segment, shm_toc *toc)
{
	Orders *orders = shm_toc_lookup(toc, KEY_ORDERS, false);
	char *queues = shm_toc_lookup(toc, KEY_QUEUES, false);
	shm_mq *memory = (shm_mq *) (queues + ParallelWorkerNumber * QUEUE_BYTES);
	bool understood = orders->version == CREW_VERSION;
	shm_mq_handle *queue;

	pgstat_report_activity(STATE_RUNNING, "building a diskconn index");
	shm_mq_set_sender(memory, MyProc);
	queue = shm_mq_attach(memory, segment, NULL);
	if (understood)
		send_rows(orders->definition, toc, queue);
	(void) shm_mq_send(queue, 0, "", false, true);
	if (!understood || ParallelWorkerNumber > 0)
		return;

	while (pg_atomic_read_u64(&orders->reservation) == NOT_RESERVED)
		ConditionVariableSleep(&orders->reserved,
							   WAIT_EVENT_PARALLEL_CREATE_INDEX_SCAN);
	ConditionVariableCancelSleep();
	pool_prepare_reserved(pg_atomic_read_u64(&orders->reservation));
}
