/*
 * projlib.c
 *	  Loading PROJ on first use.
 *
 * PROJ brings some thirty other libraries with it, and linking it would add tens of
 * milliseconds to every connection that touches an indexed table.  Most never measure
 * a geodesic.  The build defines PROJ_LIBRARY as the soname that goes with the headers.
 */
#include <dlfcn.h>
#include <string.h>

#include "engine/engine.h"

static void *library;

const char *
dc_load_proj(void)
{
	if (library == NULL)
		library = dlopen(PROJ_LIBRARY, RTLD_NOW | RTLD_LOCAL);
	return library != NULL ? NULL : dlerror();
}

DcFunction
dc_proj_function(const char *name)
{
	void *symbol = dlsym(library, name);
	DcFunction function;

	memcpy(&function, &symbol, sizeof(function));
	return function;
}
