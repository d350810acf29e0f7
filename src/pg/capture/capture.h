/*
 * capture.h
 *	  The row trigger that feeds the journal.
 */
#ifndef DISKCONN_PG_CAPTURE_H
#define DISKCONN_PG_CAPTURE_H

extern void capture_invalidate(Oid relid);

#endif
