/*
 * capture.h
 *	  The row trigger that feeds the journal.
 */
#ifndef DISKCONN_PG_CAPTURE_H
#define DISKCONN_PG_CAPTURE_H

/* The relcache callback: forgets what it knew of the relation's triggers. */
extern void capture_invalidate(Oid relid);

#endif
