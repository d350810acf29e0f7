/*
 * engine.h
 *	  The connectivity engine's public interface.
 *
 * An engine holds a multiset of rows, each a key, a disk and perhaps a group,
 * and knows the connected components of their disk graph at all times.
 * docs/design.md says how.
 *
 * The engine's state lives in memory that the host hands out and holds no
 * pointers, so processes that map it at different addresses can share it.  Each
 * reaches it through a DcEngine of its own.  The host does the locking: functions
 * marked "reads" write nothing to the shared state and may run side by side; the
 * others need it to themselves.
 *
 * If a function that writes fails, or is abandoned halfway, the engine is broken:
 * it answers DC_BROKEN from then on and can only be destroyed.  A callback may
 * abandon any call by longjmp, provided that the host then frees the scratch memory
 * itself and does not use that DcEngine again.
 */
#ifndef DISKCONN_ENGINE_H
#define DISKCONN_ENGINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Changes whenever the shared state's layout does. */
#define DC_LAYOUT_VERSION 5

/* The largest magnitude of a coordinate or a radius. */
#define DC_MAX_MAGNITUDE 1e15

typedef enum DcStatus
{
	DC_OK,
	DC_NOT_FOUND,   /* no row has that key; or a removed row was not there */
	DC_BAD_DISK,    /* see dc_disk_fault() */
	DC_NO_MEMORY,   /* the host refused an allocation */
	DC_TOO_LARGE,   /* past the 64 GB or 2^31 rows that an engine can address */
	DC_INTERRUPTED, /* the host asked to stop */
	DC_BROKEN,      /* an earlier write failed */
	DC_NO_PROJ,     /* dc_load_proj() fails, and the metric is geodesic */
	DC_UNSUPPORTED, /* with min_points over 1 */
	DC_MISMATCH     /* dc_audit() found a fault */
} DcStatus;

typedef struct DcBytes
{
	const void *data;
	size_t length;
} DcBytes;

/* Byte keys are ordered as by memcmp, a prefix first. */
typedef union DcKey
{
	int64_t integer;
	DcBytes bytes;
} DcKey;

/* On the globe x and y are longitude and latitude in degrees, the radius metres. */
typedef struct DcDisk
{
	double x;
	double y;
	double radius;
	int64_t time; /* ignored unless the metric is timed */
} DcDisk;

/* Equal groups must have equal hashes. */
typedef struct DcGroup
{
	DcBytes value;
	uint32_t hash;
} DcGroup;

typedef struct DcRow
{
	DcKey key;
	DcDisk disk;
	DcGroup group; /* ignored unless the engine is grouped */
} DcRow;

typedef struct DcChange
{
	DcRow row;
	bool add; /* otherwise remove */
} DcChange;

typedef struct DcMetric
{
	bool geodesic;
	bool timed;
	double semi_major; /* the spheroid's axes in metres, if geodesic */
	double semi_minor;
	int64_t max_gap; /* if timed, the most by which touching disks' times differ */
} DcMetric;

/*
 * A promise about the changes to come.  Each of the last two can also take back some
 * thousands of its latest changes since it was built.  Any other change turns the
 * engine dynamic.  So does min_points, and a timed metric does so to the last.
 */
typedef enum DcStrategy
{
	DC_DYNAMIC,
	DC_INCREMENTAL, /* rows are only added */
	DC_DECREMENTAL  /* rows are only removed */
} DcStrategy;

typedef struct DcOptions
{
	DcMetric metric;
	bool byte_keys;
	bool grouped;
	DcStrategy strategy;

	/*
	 * A row is core if it touches this many, itself included.  Touching core rows are
	 * connected.  Any other belongs with the core row of smallest key that it touches.  With
	 * none it is noise, and the questions about components do not find it.  Zero is as one.
	 */
	uint32_t min_points;

	bool overview;   /* see dc_add_overview() */
	bool boxes_only; /* searches use no clearings or envelopes; for benchmarks */
} DcOptions;

/* Names an allocation in every process that shares it.  Zero is none. */
typedef uint64_t DcHandle;

/* Counts of an engine's work.  Unlike times, they are the same on every run. */
typedef struct DcWork
{
	uint64_t bounds;      /* nodes, runs, clusters and map entries visited */
	uint64_t touch_tests; /* of one site against another */
	uint64_t near_ties;   /* that needed the exact distance */
	uint64_t edge_updates;
} DcWork;

typedef struct DcHost
{
	void *arg; /* passed to each function below */

	/*
	 * The engine's state, asked for in blocks of up to a megabyte and a few
	 * larger ones, aligned to 8 bytes or better.  allocate returns 0 to refuse.
	 */
	DcHandle (*allocate)(void *arg, size_t size);
	void (*release)(void *arg, DcHandle handle);
	void *(*address)(void *arg, DcHandle handle);

	/* Memory private to one DcEngine, of any size.  NULL refuses. */
	void *(*scratch_allocate)(void *arg, size_t size);
	void (*scratch_release)(void *arg, void *memory);

	/* Polled during long work; true ends it with DC_INTERRUPTED.  Optional. */
	bool (*interrupted)(void *arg);

	/*
	 * Whether two groups with equal hashes and different bytes are the same.  The
	 * engine's copies are aligned to 8 bytes.  Optional: by default they are not.
	 */
	bool (*same_group)(void *arg, DcBytes a, DcBytes b);

	/* Told how many of a build's steps are done.  Optional. */
	void (*progress)(void *arg, uint64_t done, uint64_t total);

	/*
	 * Told that most of the state is free memory.  Returns true if the host will build another
	 * engine in good time, and false for dc_apply() to do so now.  Optional.
	 */
	bool (*replace_soon)(void *arg);

	/* Where to add up the work.  Optional. */
	DcWork *work;
} DcHost;

/* Byte keys in results point into the engine and last until it is next written. */
typedef struct DcComponent
{
	DcKey id; /* its smallest key */
	uint64_t size;
} DcComponent;

typedef struct DcStats
{
	uint64_t rows;
	uint64_t components;
	uint64_t memory_bytes;
	uint64_t trees;      /* that a question about any group has to search */
	DcStrategy strategy; /* the one in force */
	bool wasteful;       /* a build would give back most of its memory */
} DcStats;

typedef enum DcDiskFault
{
	DC_DISK_OK,
	DC_DISK_BAD_X, /* not finite, or too large */
	DC_DISK_BAD_Y,
	DC_DISK_BAD_LATITUDE, /* beyond a pole */
	DC_DISK_BAD_RADIUS,   /* not finite, too large, or negative */
	DC_DISK_BAD_TIME      /* the least or the greatest integer */
} DcDiskFault;

typedef struct DcMismatch
{
	const char *what; /* a static phrase */
	bool has_key;
	DcKey key; /* the row concerned */
} DcMismatch;

/* The whole table's state. */
typedef struct DcStep
{
	uint64_t components;
	uint64_t largest;
} DcStep;

/*
 * A box in the engine's space and time, around all that some disks of a group reach.  It means
 * the same to every engine of one metric.
 */
typedef struct DcPatch
{
	double low[3];
	double high[3];
	uint64_t first;
	uint64_t last;
	DcGroup group;
} DcPatch;

typedef struct DcEngine DcEngine;

typedef void (*DcKeyVisitor)(void *arg, DcKey key);
typedef void (*DcDiskVisitor)(void *arg, DcKey key, DcDisk disk);
typedef void (*DcComponentVisitor)(void *arg, DcComponent component);
typedef void (*DcLabelVisitor)(void *arg, DcKey key, DcComponent component);
typedef void (*DcPatchVisitor)(void *arg, const DcPatch *patch);
typedef void (*DcSiteVisitor)(void *arg, DcKey key, DcDisk disk, DcComponent component);
typedef void (*DcCriticalVisitor)(void *arg, DcKey key, uint64_t stranded);
typedef void (*DcRevealedVisitor)(void *arg, size_t step, DcKey client);

/* What is wrong with a disk, if anything.  An engine takes only disks with no fault. */
extern DcDiskFault dc_disk_fault(const DcMetric *metric, const DcDisk *disk);

/* The strategy that an engine with these options starts under. */
extern DcStrategy dc_usable_strategy(const DcOptions *options);

typedef void (*DcFunction)(void);

/* Loads PROJ, which is not linked, if need be.  Returns NULL, or why it cannot. */
extern const char *dc_load_proj(void);

/* PROJ's function of this name, once it is loaded.  DC_PROJ(f) gives f its type. */
extern DcFunction dc_proj_function(const char *name);
#define DC_PROJ(function) ((__typeof__(&(function))) dc_proj_function(#function))

/*
 * Makes an empty engine, with a copy of the host.  It takes any number of dc_load()
 * calls and then dc_build(); only then can it be opened, changed or asked.  This and
 * the other functions that return an engine leave nothing allocated if they fail.
 */
extern DcStatus dc_create(const DcHost *host, const DcOptions *options,
						  DcEngine **engine);

/* Hands over some of the rows to build from.  They are copied. */
extern DcStatus dc_load(DcEngine *engine, const DcRow *rows, size_t count);

/* Finds the components of the rows that were loaded, and makes the engine ready. */
extern DcStatus dc_build(DcEngine *engine);

/* The handle by which other processes open the engine.  It never changes. */
extern DcHandle dc_handle(const DcEngine *engine);

/*
 * Reads.  Gives this process a DcEngine for a handle.  It stays good across other
 * processes' writes, even one that breaks the engine.
 */
extern DcStatus dc_open(const DcHost *host, DcHandle handle, DcEngine **engine);

/* Reads.  Makes an independent engine in host's memory, at the cost of a memcpy. */
extern DcStatus dc_copy(DcEngine *source, const DcHost *host, DcEngine **copy);

/* Frees the DcEngine alone, without touching the shared state. */
extern void dc_close(DcEngine *engine);

/* Frees the shared state, broken or not, and the DcEngine. */
extern void dc_destroy(DcEngine *engine);

/*
 * Adds and removes rows.  Order does not matter: a batch may remove a row before it
 * adds it.  A removal names the whole row, and fails the batch with DC_NOT_FOUND
 * if no such row is left.  Now and then the engine rebuilds itself to give memory
 * back, and for a moment needs room for both forms.
 */
extern DcStatus dc_apply(DcEngine *engine, const DcChange *changes, size_t count);

/* Rebuilds the engine under a strategy.  If that fails, it is as it was. */
extern DcStatus dc_set_strategy(DcEngine *engine, DcStrategy strategy);

/*
 * Gives the engine a second copy of its disks, all groups in one tree, for the questions
 * about any group.  If that fails, the engine is sound, and has wasted some memory.
 */
extern DcStatus dc_add_overview(DcEngine *engine);

/*
 * Reads.  Finds a key that several rows have, or returns DC_NOT_FOUND.  While there
 * is one, the answers below describe one arbitrary row for each key.
 */
extern DcStatus dc_find_duplicate(DcEngine *engine, DcKey *key);

/* Reads.  Counts the rows, the components and the memory, in constant time. */
extern DcStatus dc_get_stats(DcEngine *engine, DcStats *stats);

/* Reads.  Whether two rows are in one component.  DC_NOT_FOUND if either is missing. */
extern DcStatus dc_are_connected(DcEngine *engine, DcKey a, DcKey b, bool *connected);

/* Reads.  A row's component, or DC_NOT_FOUND. */
extern DcStatus dc_find_component(DcEngine *engine, DcKey key, DcComponent *component);

/*
 * Reads.  The core row that a row belongs with, which is itself if it is core; or
 * DC_NOT_FOUND for noise too.
 */
extern DcStatus dc_find_core(DcEngine *engine, DcKey key, DcKey *core);

/* Reads.  Whether a row is core, or DC_NOT_FOUND. */
extern DcStatus dc_is_core(DcEngine *engine, DcKey key, bool *core);

/* Reads.  Estimates from a few rows the mean size of a row's component. */
extern DcStatus dc_estimate_size(DcEngine *engine, double *size);

/*
 * Reads.  A row's disk, or DC_NOT_FOUND.  It is the one that dc_stored_disk() gives for
 * the disk that was added: coordinates too small to matter are zero.
 */
extern DcStatus dc_find_disk(DcEngine *engine, DcKey key, DcDisk *disk);

/* The form in which an engine keeps a disk that has no fault. */
extern DcDisk dc_stored_disk(const DcEngine *engine, DcDisk disk);

/* Reads.  Visits the rows that are not core, of those in its group that a row would touch. */
extern DcStatus dc_visit_fringe(DcEngine *engine, const DcRow *row, DcDiskVisitor visit,
								void *arg);

/* Reads.  Visits the components whose core rows it would touch there. */
extern DcStatus dc_visit_adjacent(DcEngine *engine, const DcRow *row,
								  DcComponentVisitor visit, void *arg);

/*
 * Reads.  Sets *spared only if the engine has the key, and a batch would be sound and would
 * leave the key's component, and the row of the other key if one is given, as they are.  The
 * cost is quadratic in the batch.
 */
extern DcStatus dc_would_spare(DcEngine *engine, const DcChange *changes, size_t count,
							   DcKey key, const DcKey *other, bool *spared);

/*
 * Reads.  Visits each key in a row's component, or returns DC_NOT_FOUND.  Here and
 * below, visitors are called in no particular order, and must not call the engine.
 */
extern DcStatus dc_visit_members(DcEngine *engine, DcKey key, DcKeyVisitor visit,
								 void *arg);

/* Reads.  Visits each component of every group. */
extern DcStatus dc_visit_components(DcEngine *engine, DcComponentVisitor visit,
									void *arg);

/* Reads.  Visits every row that has a component, with that, far faster than asking for each. */
extern DcStatus dc_visit_labels(DcEngine *engine, DcLabelVisitor visit, void *arg);

/*
 * Reads.  Visits the other rows of its group that touch a row, or returns
 * DC_NOT_FOUND.
 */
extern DcStatus dc_visit_neighbors(DcEngine *engine, DcKey key, DcKeyVisitor visit,
								   void *arg);

/*
 * Reads.  Visits each component, of any group, that has a row that touches a disk.  Here and
 * in the next, the disk's time plays no part.
 */
extern DcStatus dc_visit_touching(DcEngine *engine, DcDisk disk,
								  DcComponentVisitor visit, void *arg);

/*
 * Reads.  Draws uniformly from the rows, of any group, that touch a disk, or returns
 * DC_NOT_FOUND.
 */
extern DcStatus dc_sample_touching(DcEngine *engine, DcDisk disk, uint64_t seed,
								   DcKey *key);

/*
 * Reads.  Visits a chain of touching rows with the fewest hops, in order from a to b.
 * Its inner rows are core.  DC_NOT_FOUND unless the two are connected.
 */
extern DcStatus dc_visit_path(DcEngine *engine, DcKey a, DcKey b, DcKeyVisitor visit,
							  void *arg);

/*
 * Reads.  Visits each row whose loss would split its component, with the number of
 * rows that would be left outside the largest part.  This and the next are DC_UNSUPPORTED
 * with min_points.
 */
extern DcStatus dc_visit_critical(DcEngine *engine, DcCriticalVisitor visit, void *arg);

/*
 * Reads.  Plays out removing these keys in turn.  Writes count + 1 steps: the state
 * before, and that after each.  A key that is missing or repeated changes nothing.
 */
extern DcStatus dc_simulate_removal(DcEngine *engine, const DcKey *keys, size_t count,
									DcStep *steps);

/*
 * Reads.  Plays out removing these keys in turn from cover.  Visits each row of
 * clients that then stops touching any row of cover, with that step's number, from 0.
 * The engines must have one metric.  Groups count only if both have them, and must
 * then be comparable.  So do times, by cover's max_gap.
 */
extern DcStatus dc_visit_revealed(DcEngine *cover, DcEngine *clients, const DcKey *keys,
								  size_t count, DcRevealedVisitor visit, void *arg);

/*
 * Reads.  Visits patches that hold every row between them: a few hundred, and at least one for
 * each group.  This and the next are DC_UNSUPPORTED with min_points.
 */
extern DcStatus dc_visit_ground(DcEngine *engine, DcPatchVisitor visit, void *arg);

/* Reads.  Visits all rows that touch one in another engine's patch, and perhaps some more. */
extern DcStatus dc_visit_reaching(DcEngine *engine, const DcPatch *patch,
								  DcSiteVisitor visit, void *arg);

/* False only if no row in one patch touches one in another, whatever their groups. */
extern bool dc_patches_meet(const DcMetric *metric, const DcPatch *a, const DcPatch *b);

/* Enlarges a patch to hold another. */
extern void dc_patch_include(DcPatch *patch, const DcPatch *other);

/*
 * Needs no engine.  Writes each disk's component to labels, numbered from 0 in the
 * order that they first appear, or DC_NOISE.  A disk's place stands for its key.
 */
#define DC_NOISE UINT32_MAX
extern DcStatus dc_label_disks(const DcHost *host, const DcMetric *metric,
							   uint32_t min_points, const DcDisk *disks, size_t count,
							   uint32_t *labels);

/*
 * Reads.  Checks the engine's invariants, that it holds exactly these rows, and
 * each row's component against the separate computation of verify/recluster.c.  The
 * rows' keys must be distinct.
 */
extern DcStatus dc_audit(DcEngine *engine, const DcRow *rows, size_t count,
						 DcMismatch *mismatch);

#endif
