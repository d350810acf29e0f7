/*
 * default_table.h
 *	  The table that the short forms ask about.
 */
#ifndef DISKCONN_PG_DEFAULT_TABLE_H
#define DISKCONN_PG_DEFAULT_TABLE_H

extern char *default_table_name;

extern Oid default_table(bool missing_ok);
extern void default_table_invalidate(void);

#endif
