/*
 * extension.h
 *	  The extension's own objects.
 */
#ifndef DISKCONN_PG_EXTENSION_H
#define DISKCONN_PG_EXTENSION_H

#include "nodes/pg_list.h"

/* As the control file names it, so that other processes find it wherever this one did. */
#define LIBRARY_PATH "$libdir/diskconn"

typedef struct ExtensionObjects
{
	Oid capture_function;
	Oid queued_function;
	Oid definition_function;
	Oid log;

	/* These are InvalidOid until the update from 0.1.0. */
	Oid changed_function;
	Oid tracker_function;
	Oid connected_keys_function;
	Oid member_array_functions[3]; /* for bigint, uuid and text */

	/* Whose privileges those two go by. */
	Oid connected_function;
	Oid members_functions[3];
} ExtensionObjects;

/* Whether this database has the extension, with all the objects that 0.1.0 had. */
extern bool extension_is_installed(void);

/* Fails if one is missing.  The result changes when invalidations are processed. */
extern const ExtensionObjects *extension_objects(void);

/* The OIDs of the objects of one catalog that depend on an object in this way, or in any if it is 0. */
extern List *find_dependents(Oid catalog, Oid object, Oid dependent_catalog, char how);

/* The OIDs of the extension's functions. */
extern List *extension_functions(void);

/* The symbol of a C function, by which ours are known; or "" if it is gone. */
extern const char *function_symbol(Oid function);

/* The relcache callback. */
extern void extension_objects_invalidate(Oid relid);

/* Where any extension is installed, or InvalidOid if this database lacks it. */
extern Oid extension_schema(const char *extension);

#endif
