/*
 * grants.c
 *	  GRANT and REVOKE on the functions that have gained signatures since 0.1.0.
 *
 * Scripts and dumps for 0.1.0 name these functions by their only signature, or with no
 * arguments at all.  The first would now miss the signature that calls resolve to, and the
 * second be ambiguous.  So a statement that names one signature stands for all.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "nodes/makefuncs.h"
#include "parser/parse_func.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/base/extension.h"
#include "pg/sql/grants.h"

static bool
has_gained_signatures(Oid function)
{
	const char *symbol = function_symbol(function);

	return strcmp(symbol, "diskconn_create_index") == 0 ||
		   strcmp(symbol, "diskconn_cluster") == 0;
}

/* One of the functions that a name means, provided that all of them are ours. */
static Oid
find_named(ObjectWithArgs *name, List *ours)
{
	FuncCandidateList candidates;

	if (!name->args_unspecified)
	{
		Oid found = LookupFuncWithArgs(OBJECT_ROUTINE, name, true);

		return list_member_oid(ours, found) ? found : InvalidOid;
	}
	candidates =
		FuncnameGetCandidates(name->objname, -1, NIL, false, false, false, true);
	for (FuncCandidateList each = candidates; each != NULL; each = each->next)
	{
		if (!list_member_oid(ours, each->oid))
			return InvalidOid;
	}
	return candidates != NULL ? candidates->oid : InvalidOid;
}

static ObjectWithArgs *
name_signature(Oid function)
{
	ObjectWithArgs *name = makeNode(ObjectWithArgs);
	Oid *types;
	int count;

	name->objname =
		list_make2(makeString(get_namespace_name(get_func_namespace(function))),
				   makeString(get_func_name(function)));
	(void) get_func_signature(function, &types, &count);
	for (int i = 0; i < count; i++)
		name->objargs = lappend(name->objargs, makeTypeNameFromOid(types[i], -1));
	return name;
}

void
extend_grant(GrantStmt *statement)
{
	List *names = NIL;
	MemoryContext caller;
	List *ours;
	ListCell *cell;

	if (statement->targtype != ACL_TARGET_OBJECT ||
		(statement->objtype != OBJECT_FUNCTION && statement->objtype != OBJECT_ROUTINE))
		return;
	ours = extension_functions();
	foreach(cell, statement->objects)
	{
		Oid named = find_named(lfirst(cell), ours);
		ListCell *other;

		if (!OidIsValid(named) || !has_gained_signatures(named))
		{
			names = lappend(names, lfirst(cell));
			continue;
		}
		foreach(other, ours)
		{
			if (strcmp(function_symbol(lfirst_oid(other)), function_symbol(named)) == 0)
				names = lappend(names, name_signature(lfirst_oid(other)));
		}
	}

	/* An event trigger's own memory is gone before the statement runs. */
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(statement));
	statement->objects = copyObjectImpl(names);
	MemoryContextSwitchTo(caller);
}
