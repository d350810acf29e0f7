/*
 * decode.c
 *	  Turning a table's row into the engine's, and refusing bad values.
 *
 * Builds and triggers share this code, so they cannot disagree about a row.  A bad
 * value is refused even in a row that a NULL elsewhere leaves out.  The DcRow may point
 * into the slot and into the current memory context.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/datum.h"
#include "utils/float.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/privilege.h"
#include "pg/catalog/view.h"
#include "pg/row/decode.h"
#include "pg/types/group.h"
#include "pg/types/instant.h"

typedef enum RowFault
{
	FAULT_NONE,
	FAULT_NULL_KEY,
	FAULT_SHAPE,
	FAULT_SRID,
	FAULT_DISK
} RowFault;

/* Partitions have their parent's column names, but not its attribute numbers. */
void
row_decoder_init(RowDecoder *decoder, const Definition *definition, Oid relid)
{
	decoder->definition = definition;
	decoder->natts = 0;
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		const char *name = NameStr(definition->columns[role].name);
		AttrNumber attnum = InvalidAttrNumber;

		if (definition_has(definition, role) && definition_is_of_view(definition))
			attnum = (AttrNumber) (role + 1);
		else if (definition_has(definition, role))
		{
			attnum = get_attnum(relid, name);
			if (attnum <= 0)
				elog(ERROR, "relation %u lacks column \"%s\"", relid, name);
		}
		decoder->offsets[role] = attnum - 1;
		decoder->natts = Max(decoder->natts, attnum);
	}
}

/* What a bad value's error says, apart from the names. */
typedef struct Complaint
{
	int sqlstate;
	ColumnRole role;
	const char *value; /* completes "The row with key K has ..." */
	const char *hint;
} Complaint;

static Complaint
complain_of_disk(const DcMetric *metric, bool xy, DcDisk disk)
{
	Complaint complaint = {
		.sqlstate = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
		.role = xy ? ROLE_Y : ROLE_LOCATION,
		.hint = "Coordinates must be finite and at most 1e15 in magnitude."};

	switch (dc_disk_fault(metric, &disk))
	{
		case DC_DISK_BAD_X:
			complaint.role = xy ? ROLE_X : ROLE_LOCATION;
			complaint.value = psprintf("x coordinate %s", float8out_internal(disk.x));
			break;
		case DC_DISK_BAD_Y:
			complaint.value = psprintf("y coordinate %s", float8out_internal(disk.y));
			break;
		case DC_DISK_BAD_LATITUDE:
			complaint.value = psprintf("latitude %s", float8out_internal(disk.y));
			complaint.hint =
				"A latitude lies between -90 and 90. Perhaps x and y are swapped: x is the longitude.";
			break;
		case DC_DISK_BAD_TIME:
			complaint.sqlstate = ERRCODE_DATETIME_VALUE_OUT_OF_RANGE;
			complaint.role = ROLE_TIME;
			complaint.value = disk.time < 0
								  ? "time -infinity"
								  : "an infinite time, or one past the year 294276";
			complaint.hint = "A time must be finite. Use NULL to leave the row out.";
			break;
		default:
			complaint.role = ROLE_RADIUS;
			complaint.value = psprintf("radius %s", float8out_internal(disk.radius));
			complaint.hint =
				"A radius lies between 0 and 1e15. Use NULL to leave the row out.";
			break;
	}
	return complaint;
}

static Complaint
complain_of_shape(const Location *location)
{
	return (Complaint){ERRCODE_INVALID_PARAMETER_VALUE, ROLE_LOCATION,
					   psprintf("a %s, not a single point", location->shape_name),
					   "Use one point, such as ST_Centroid() gives."};
}

static Complaint
complain_of_srid(const Definition *definition, const Location *location)
{
	return (Complaint){
		ERRCODE_INVALID_PARAMETER_VALUE, ROLE_LOCATION,
		psprintf("SRID %d, but the index has SRID %d", location->srid,
				 definition->srid),
		definition->openness == SETTLED
			? "Convert the value with ST_Transform() or ST_SetSRID(). To change the SRID of all rows, call dc_drop_index() before and dc_create_index() after."
			: "Convert the value with ST_Transform() or ST_SetSRID(). If every point in the table has that SRID, call dc_reindex()."};
}

DcDisk
disk_from_arguments(const Location *location, double radius, int64 time,
					const DcMetric *metric)
{
	bool point = location->shape == SHAPE_POINT;
	DcDisk disk = {point ? location->x : 0, point ? location->y : 0, radius, time};
	Complaint complaint;

	if (location->shape == SHAPE_OTHER)
		complaint = complain_of_shape(location);
	else if (dc_disk_fault(metric, &disk) != DC_DISK_OK)
		complaint = complain_of_disk(metric, false, disk);
	else
		return disk;
	ereport(ERROR, errcode(complaint.sqlstate),
			errmsg("invalid %s",
				   complaint.role == ROLE_TIME ? "time" : role_name(complaint.role)),
			errdetail("The call gives %s.", complaint.value),
			errhint("%s", complaint.hint));
}

/* As in the server's own errors, a writer who may not read the row is not shown it. */
static pg_noinline void
report_fault(const Definition *definition, RowFault fault, const Location *location,
			 const DcRow *row)
{
	const char *table = get_rel_name(definition->table);
	Complaint complaint;

	if (fault == FAULT_NULL_KEY)
		ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg("invalid value in column \"%s\" of %s \"%s\"",
					   NameStr(definition->columns[ROLE_KEY].name),
					   relation_noun(definition->table), table),
				errdetail("A row has key NULL."),
				errhint("Every row of a table with a diskconn index needs a key."));

	if (fault == FAULT_DISK)
		complaint = complain_of_disk(&definition->metric,
									 definition_has(definition, ROLE_X), row->disk);
	else if (fault == FAULT_SHAPE)
		complaint = complain_of_shape(location);
	else
		complaint = complain_of_srid(definition, location);
	ereport(ERROR, errcode(complaint.sqlstate),
			errmsg("invalid value in column \"%s\" of %s \"%s\"",
				   NameStr(definition->columns[complaint.role].name),
				   relation_noun(definition->table), table),
			may_query(definition)
				? errdetail("The row with key %s has %s.",
							key_to_cstring(row->key, definition->key_kind),
							complaint.value)
				: 0,
			errhint("%s", complaint.hint));
}

/* False for NULL. */
static inline bool
get_column(const RowDecoder *decoder, TupleTableSlot *slot, ColumnRole role,
		   Datum *value)
{
	*value = slot->tts_values[decoder->offsets[role]];
	return !slot->tts_isnull[decoder->offsets[role]];
}

/* Leaves the result alone for NULL. */
static inline bool
get_number(const RowDecoder *decoder, TupleTableSlot *slot, ColumnRole role,
		   double *result)
{
	Datum value;

	if (!get_column(decoder, slot, role, &value))
		return false;
	*result = number_from_datum(value, decoder->definition->columns[role].base_type);
	return true;
}

/* Clears *complete if the row is left out. */
static inline RowFault
decode_disk(const RowDecoder *decoder, TupleTableSlot *slot, Location *location,
			DcDisk *disk, bool *complete)
{
	const Definition *definition = decoder->definition;
	Datum value;

	*disk = (DcDisk){.radius = definition->fixed_radius};
	if (definition_has(definition, ROLE_X))
	{
		*complete &= get_number(decoder, slot, ROLE_X, &disk->x);
		*complete &= get_number(decoder, slot, ROLE_Y, &disk->y);
	}
	else if (get_column(decoder, slot, ROLE_LOCATION, &value))
	{
		*location = location_from_datum(value, &definition->location_type);
		if (location->shape == SHAPE_OTHER)
			return FAULT_SHAPE;
		if (location->shape == SHAPE_EMPTY)
			*complete = false;
		else if (!srid_fits(definition, location->srid))
			return FAULT_SRID;
		else
			*disk = (DcDisk){location->x, location->y, disk->radius, 0};
	}
	else
		*complete = false;

	if (definition_has(definition, ROLE_RADIUS))
		*complete &= get_number(decoder, slot, ROLE_RADIUS, &disk->radius);
	if (definition->metric.timed && get_column(decoder, slot, ROLE_TIME, &value))
		disk->time = time_from_datum(value, definition->columns[ROLE_TIME].base_type);
	else if (definition->metric.timed)
		*complete = false;
	return dc_disk_fault(&definition->metric, disk) == DC_DISK_OK ? FAULT_NONE
																  : FAULT_DISK;
}

RowKind
row_decode(const RowDecoder *decoder, TupleTableSlot *slot, bool bad_ok, DcRow *row)
{
	const Definition *definition = decoder->definition;
	RowFault fault = FAULT_NULL_KEY;
	Location location = {0};
	bool complete = true;
	Datum value;

	slot_getsomeattrs(slot, decoder->natts);
	if (get_column(decoder, slot, ROLE_KEY, &value))
	{
		row->key = key_from_datum(value, definition->key_kind,
								  definition->columns[ROLE_KEY].base_type);
		fault = decode_disk(decoder, slot, &location, &row->disk, &complete);
	}
	if (unlikely(fault != FAULT_NONE))
	{
		if (!bad_ok)
			report_fault(definition, fault, &location, row);
		return ROW_BAD;
	}

	row->group = (DcGroup){0};
	if (complete && definition_has(definition, ROLE_GROUP))
	{
		complete = get_column(decoder, slot, ROLE_GROUP, &value);
		if (complete)
			row->group.value = group_from_datum(&definition->group_type, value);
	}
	return complete ? ROW_SITE : ROW_LEFT_OUT;
}

void
row_hash_group(const Definition *definition, DcRow *row)
{
	if (definition_has(definition, ROLE_GROUP))
		row->group.hash = group_hash(&definition->group_type, row->group.value);
}

uint64
row_hash(const DcRow *row, bool byte_key)
{
	uint64 hash;

	if (row == NULL)
		return 1;
	hash = byte_key ? hash_bytes_extended(row->key.bytes.data,
										  (int) row->key.bytes.length, 0)
					: (uint64) row->key.integer;
	if (row->group.value.length > 0)
		hash = hash_bytes_extended(row->group.value.data, (int) row->group.value.length,
								   hash);
	return hash_bytes_extended((const unsigned char *) &row->disk, sizeof(row->disk),
							   hash);
}

bool
row_find_srid(const RowDecoder *decoder, TupleTableSlot *slot, int32 *srid)
{
	Location location;
	Datum value;

	slot_getsomeattrs(slot, decoder->natts);
	if (!get_column(decoder, slot, ROLE_LOCATION, &value))
		return false;
	location = location_from_datum(value, &decoder->definition->location_type);
	*srid = location.srid;
	return location.shape == SHAPE_POINT;
}

bool
slots_agree_on(const TupleTableSlot *a, const TupleTableSlot *b, int offset)
{
	Form_pg_attribute column = TupleDescAttr(a->tts_tupleDescriptor, offset);

	if (a->tts_isnull[offset] || b->tts_isnull[offset])
		return a->tts_isnull[offset] == b->tts_isnull[offset];
	return datumIsEqual(a->tts_values[offset], b->tts_values[offset], column->attbyval,
						column->attlen);
}

bool
rows_look_alike(const RowDecoder *decoder, TupleTableSlot *a, TupleTableSlot *b)
{
	slot_getsomeattrs(a, decoder->natts);
	slot_getsomeattrs(b, decoder->natts);
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		int i = decoder->offsets[role];

		if (i >= 0 && !slots_agree_on(a, b, i))
			return false;
	}
	return true;
}

bool
inputs_look_alike(const Bitmapset *inputs, TupleTableSlot *a, TupleTableSlot *b)
{
	for (int i = -1; (i = bms_prev_member(inputs, i)) >= 0;)
	{
		int attnum = i + FirstLowInvalidHeapAttributeNumber;

		slot_getsomeattrs(a, attnum);
		slot_getsomeattrs(b, attnum);
		if (!slots_agree_on(a, b, attnum - 1))
			return false;
	}
	return true;
}

void
row_keep(const Definition *definition, DcRow *row)
{
	DcBytes *group = &row->group.value;

	if (definition->key_kind != KEY_INTEGER)
		row->key = key_copy(row->key, definition->key_kind);
	if (group->length > 0)
		group->data = memcpy(palloc(group->length), group->data, group->length);
}
