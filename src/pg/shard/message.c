/*
 * message.c
 *	  What a coordinator and a shard say to each other.
 *
 * Numbers are in network byte order.  Groups, and keys that are not integers, go as their types
 * print them: their stored forms may differ between servers, and reading them checks them.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "pg/shard/message.h"

Message *
message_create(const Definition *definition)
{
	Message *message = palloc(sizeof(Message));

	initStringInfo(&message->bytes);
	message->definition = definition;
	return message;
}

void
put_text(Message *message, const char *text)
{
	appendBinaryStringInfo(&message->bytes, text, (int) strlen(text) + 1);
}

char *
get_text(Message *message)
{
	const char *text = pq_getmsgrawstring(&message->bytes);

	pg_verifymbstr(text, (int) strlen(text), false);
	return pstrdup(text);
}

void
put_key(void *arg, DcKey key)
{
	Message *message = arg;
	KeyKind kind = message->definition->key_kind;

	if (kind == KEY_INTEGER)
		pq_sendint64(&message->bytes, key.integer);
	else
		put_text(message, key_to_cstring(key, kind));
}

DcKey
get_key(Message *message)
{
	KeyKind kind = message->definition->key_kind;

	if (kind == KEY_INTEGER)
		return (DcKey){.integer = pq_getmsgint64(&message->bytes)};
	return key_from_argument(CStringGetTextDatum(get_text(message)), KEY_TEXT, kind);
}

void
put_component(void *message, DcComponent component)
{
	put_key(message, component.id);
	pq_sendint32(&((Message *) message)->bytes, (uint32) component.size);
}

DcComponent
get_component(Message *message)
{
	DcComponent component = {.id = get_key(message)};

	component.size = pq_getmsgint(&message->bytes, sizeof(uint32));
	return component;
}

void
put_disk(Message *message, DcDisk disk)
{
	pq_sendfloat8(&message->bytes, disk.x);
	pq_sendfloat8(&message->bytes, disk.y);
	pq_sendfloat8(&message->bytes, disk.radius);
	pq_sendint64(&message->bytes, disk.time);
}

DcDisk
get_disk(Message *message)
{
	DcDisk disk;

	disk.x = pq_getmsgfloat8(&message->bytes);
	disk.y = pq_getmsgfloat8(&message->bytes);
	disk.radius = pq_getmsgfloat8(&message->bytes);
	disk.time = pq_getmsgint64(&message->bytes);
	return disk;
}

void
put_patch(Message *message, const Patch *patch)
{
	for (size_t axis = 0; axis < lengthof(patch->box.low); axis++)
	{
		pq_sendfloat8(&message->bytes, patch->box.low[axis]);
		pq_sendfloat8(&message->bytes, patch->box.high[axis]);
	}
	pq_sendint64(&message->bytes, patch->box.first);
	pq_sendint64(&message->bytes, patch->box.last);
	if (definition_has(message->definition, ROLE_GROUP))
		put_text(message, patch->group);
}

Patch *
get_patch(Message *message)
{
	Patch *patch = palloc0(sizeof(Patch));

	for (size_t axis = 0; axis < lengthof(patch->box.low); axis++)
	{
		patch->box.low[axis] = pq_getmsgfloat8(&message->bytes);
		patch->box.high[axis] = pq_getmsgfloat8(&message->bytes);
	}
	patch->box.first = pq_getmsgint64(&message->bytes);
	patch->box.last = pq_getmsgint64(&message->bytes);
	if (definition_has(message->definition, ROLE_GROUP))
	{
		patch->group = get_text(message);
		patch->box.group =
			group_from_cstring(&message->definition->group_type, patch->group);
	}
	return patch;
}

void
put_heading(Message *message, Heading heading)
{
	pq_sendint64(&message->bytes, heading.incarnation);
	pq_sendint64(&message->bytes, heading.version);
	pq_sendint64(&message->bytes, heading.rows);
	pq_sendint64(&message->bytes, heading.components);
	pq_sendint32(&message->bytes, heading.command);
}

Heading
get_heading(Message *message)
{
	Heading heading;

	heading.incarnation = pq_getmsgint64(&message->bytes);
	heading.version = pq_getmsgint64(&message->bytes);
	heading.rows = pq_getmsgint64(&message->bytes);
	heading.components = pq_getmsgint64(&message->bytes);
	heading.command = pq_getmsgint(&message->bytes, sizeof(CommandId));
	return heading;
}
