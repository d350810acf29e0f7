/*
 * default.h
 *	  The table that the short forms ask about.
 */
#ifndef DISKCONN_DEFAULT_H
#define DISKCONN_DEFAULT_H

extern char *default_table_name;

extern Oid default_table(bool missing_ok);
extern void default_table_invalidate(void);

#endif
