/*
 * wakeup.h
 *	  Calling a database's background worker, and starting one if there is none.
 */
#ifndef DISKCONN_PG_WAKEUP_H
#define DISKCONN_PG_WAKEUP_H

extern bool worker_enabled; /* diskconn.worker */
extern int max_workers;     /* diskconn.max_workers */

/* A set of tables, which may hold others too. */
typedef uint64 TableMask;

#define ALL_TABLES PG_UINT64_MAX

static inline TableMask
table_mask(Oid table)
{
	return UINT64CONST(1) << (table * 2654435761U >> 26);
}

/* Asks for the slots' few kilobytes, if the library is being preloaded. */
extern void wakeup_reserve_space(void);

/* Tells the worker that a table's index is in use, and starts one if need be. */
extern void wakeup_note_question(Oid table);

/* Notes that the worker is to look at these tables if this transaction commits. */
extern void wakeup_note_change(TableMask tables);

/* Whether a worker has been wanted in this database, so that changes would call one. */
extern bool wakeup_is_wanted(void);

/* Has this transaction's changes call a worker even if none has been wanted yet. */
extern void wakeup_insist(void);

/* Whether this transaction has noted any change. */
extern bool wakeup_has_changes(void);

/* Notes that it is to look at a table if this (sub)transaction aborts. */
extern void wakeup_note_unfinished(Oid table);

/* Passes on what has been noted for an abort. */
extern void wakeup_at_abort(bool subtransaction);

/* Passes on what has been noted for a commit, once others can see it. */
extern void wakeup_at_commit(void);

/* Starts the worker of any database, unless it has one.  Returns whether it has. */
extern bool wakeup_start_worker(Oid database);

/* The process id of this database's worker, or 0. */
extern int wakeup_worker_pid(void);

/* Makes this process the database's worker until it exits.  False if there is one. */
extern bool wakeup_register(void);

/* For the worker: the tables that have been changed, and asked, since the last call. */
extern void wakeup_collect(TableMask *changed, TableMask *asked);

/* For the worker: whether a table has been changed since then. */
extern bool wakeup_is_called(void);

/*
 * For the worker: gives up its slot, unless it has been called since it last looked. If
 * the database has nothing to look after, its writers then start no other.
 */
extern bool wakeup_try_leave(bool anything_left);

/*
 * Whether the engines from before a restart have been asked for again; see launcher.c.
 */
extern bool wakeup_is_restored(void);

/* Says that they have. */
extern void wakeup_set_restored(void);

#endif
