/*
 * change.h
 *	  Packed lists of added and removed rows.
 */
#ifndef DISKCONN_PG_CHANGE_H
#define DISKCONN_PG_CHANGE_H

#include "lib/stringinfo.h"

#include "engine/engine.h"

/* What a list of changes comes to. */
typedef struct ChangeTally
{
	int64 changes;
	int64 added; /* sites */
	int64 sites; /* added, less removed */
	int64 left_out;
} ChangeTally;

/* Appends the addition or removal of a site.  An error leaves the list as it was. */
extern void changes_add_row(StringInfo list, const DcRow *row, bool byte_key, bool add);

/* Appends the addition or removal of a row that is left out, and only counted. */
extern void changes_add_left_out(StringInfo list, bool add);

/* Appends changes, which need not be aligned, or what would undo them. */
extern void changes_append(StringInfo list, const char *changes, int length, bool undo);

/* The bytes that the first so many changes of an aligned list take, or all of it. */
extern int changes_prefix(const char *changes, int length, int count);

/* Cancels additions against removals of the same row. */
extern void changes_net(StringInfo list);

/* Counts an aligned list of changes. */
extern ChangeTally changes_tally(const char *changes, int length);

/* What an aligned list of changes adds to a digest; see row_hash(). */
extern uint64 changes_digest(const char *changes, int length);

/* The changes to sites, with no hashes yet.  They point into the list. */
extern DcChange *changes_unpack(const char *changes, int length, size_t *count);

#endif
