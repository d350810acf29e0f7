/*
 * extension.h
 *	  The extension's own objects.
 */
#ifndef DISKCONN_PG_EXTENSION_H
#define DISKCONN_PG_EXTENSION_H

typedef struct ExtensionObjects
{
	Oid capture_function;
	Oid queued_function;
	Oid definition_function;
	Oid log;
	Oid first_create_function; /* the dc_create_index of 0.1.0 */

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

/* The symbol of a C function, by which ours are known; or "" if it is gone. */
extern const char *function_symbol(Oid function);

/* The relcache callback. */
extern void extension_objects_invalidate(Oid relid);

/* Where any extension is installed, or InvalidOid if this database lacks it. */
extern Oid extension_schema(const char *extension);

#endif
