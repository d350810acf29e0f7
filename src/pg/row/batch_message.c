/*
 * batch_message.c
 *	  A batch of rows as bytes, for another process of the same server.
 *
 * The rows are followed by what each points to, every part padded to 8 bytes.
 */
#include "postgres.h"

#include "pg/row/batch_message.h"

static inline size_t
rows_end(const RowBatch *batch)
{
	return offsetof(RowBatch, rows) + batch->count * sizeof(DcRow);
}

static inline bool
has_pointers(const Definition *definition)
{
	return definition->key_kind != KEY_INTEGER ||
		   definition_has(definition, ROLE_GROUP);
}

static void
append_padded(StringInfo message, DcBytes bytes)
{
	if (bytes.length == 0)
		return;
	appendBinaryStringInfo(message, bytes.data, (int) bytes.length);
	appendStringInfoSpaces(message, (int) (TYPEALIGN(8, bytes.length) - bytes.length));
}

void
batch_to_message(const Definition *definition, const RowBatch *batch,
				 StringInfo message)
{
	resetStringInfo(message);
	append_padded(message, (DcBytes){batch, rows_end(batch)});
	for (int i = 0; i < batch->count && has_pointers(definition); i++)
	{
		if (definition->key_kind != KEY_INTEGER)
			append_padded(message, batch->rows[i].key.bytes);
		append_padded(message, batch->rows[i].group.value);
	}
}

static inline void
point_at(DcBytes *bytes, const char **next)
{
	bytes->data = *next;
	*next += TYPEALIGN(8, bytes->length);
}

const RowBatch *
batch_from_message(const Definition *definition, void *message)
{
	RowBatch *batch = message;
	const char *next = (const char *) message + TYPEALIGN(8, rows_end(batch));

	for (int i = 0; i < batch->count && has_pointers(definition); i++)
	{
		if (definition->key_kind != KEY_INTEGER)
			point_at(&batch->rows[i].key.bytes, &next);
		point_at(&batch->rows[i].group.value, &next);
	}
	return batch;
}
