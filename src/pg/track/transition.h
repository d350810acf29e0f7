/*
 * transition.h
 *	  From the clusters of the last step to the components of this one.
 */
#ifndef DISKCONN_PG_TRANSITION_H
#define DISKCONN_PG_TRANSITION_H

#include "nodes/pg_list.h"

#include "pg/types/key.h"

/* A cluster as the tables have it. */
typedef struct OldCluster
{
	int64 id;
	bool listed; /* the clusters table has it, with this size */
	int64 size;
	uint64 digest;   /* see row_digest() */
	uint64 departed; /* the part of that which is known to be gone from it */
	bool overlaps;
	struct Component *heir; /* which takes its id */
} OldCluster;

typedef struct Component
{
	DcKey id;
	int64 size;
	uint64 digest;
	bool overlaps;
	OldCluster *ancestor; /* whose id it takes, if any */
	int64 cluster;
} Component;

/* An old cluster and a component that share keys. */
typedef struct Overlap
{
	OldCluster *old;
	Component *new;
	int64 shared;
} Overlap;

/* A row of the members table that is to be written or deleted. */
typedef struct Membership
{
	DcKey key;
	Component *component; /* NULL if it has left */
} Membership;

/*
 * The clusters and components that a step is about.  Whatever overlaps one of them is
 * among them.  All of it lives in the memory context that it was made in.
 */
typedef struct Transition
{
	KeyKind kind;
	List *clusters;
	List *components;
	List *overlaps;

	/* Memberships */
	List *left;
	List *relabelled;
	List *came;

	struct HTAB *cluster_map;
	struct KeyMap *component_map;
} Transition;

/* A cluster id of 0 stands for NULL. */
typedef struct Event
{
	const char *name;
	int64 source;
	int64 target;
	int64 size;
} Event;

/* An empty transition. */
extern Transition *transition_create(KeyKind kind);

/* The transition's cluster of this id, which is added if it is new. */
extern OldCluster *transition_cluster(Transition *transition, int64 id);

/* The same for a component, whose id is copied. */
extern Component *transition_component(Transition *transition, DcComponent component);

/* Adds to the keys that the two share. */
extern void transition_add_overlap(Transition *transition, OldCluster *old,
								   Component *new, int64 shared);

/* Appends a Membership to a list.  The key is not copied. */
extern void add_membership(List **list, DcKey key, Component *component);

/* Gives every component its cluster.  New ids follow *last_id, which is advanced. */
extern void transition_assign(Transition *transition, int64 *last_id);

/* The Events of a transition whose clusters have been assigned. */
extern List *transition_events(const Transition *transition);

/* Whether any of a component's rows came, left or moved.  Needs its digest. */
extern bool component_has_changed(const Component *component);

/* A row's share of its cluster's digest, which is the sum of them all. */
extern uint64 row_digest(DcKey key, KeyKind kind, DcDisk stored);

#endif
