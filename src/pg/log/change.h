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

extern void changes_add_row(StringInfo list, const DcRow *row, bool byte_key, bool add);
extern void changes_add_left_out(StringInfo list, bool add);
extern void changes_append(StringInfo list, const char *changes, int length, bool undo);
extern void changes_net(StringInfo list);
extern ChangeTally changes_tally(const char *changes, int length);
extern DcChange *changes_unpack(const StringInfoData *list, size_t *count);

#endif
