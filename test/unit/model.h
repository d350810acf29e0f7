/*
 * model.h
 *	  The oracle: a table of rows that tests every pair.
 */
#ifndef DISKCONN_MODEL_H
#define DISKCONN_MODEL_H

#include "engine/engine.h"

#define MODEL_ROWS 2048

/* Rows are known by their number, which also fixes their key. */
typedef struct Model
{
	DcOptions options;
	uint32_t count;
	bool present[MODEL_ROWS];
	DcDisk disk[MODEL_ROWS];
	uint32_t group[MODEL_ROWS];
	char text[MODEL_ROWS][16];
	uint32_t degree[MODEL_ROWS];
	uint64_t touches[MODEL_ROWS][MODEL_ROWS / 64];
} Model;

#define MODEL_GROUPS 4

extern Model *model_create(DcOptions options);
extern void model_destroy(Model *model);
extern void model_add(Model *model, uint32_t row, DcDisk disk, uint32_t group);
extern void model_remove(Model *model, uint32_t row);

/* The first row from this one on, going round, that is present or is not. */
extern uint32_t model_pick(const Model *model, uint32_t row, bool present);

/* Whether two different rows are present and touch. */
static inline bool
model_touch(const Model *model, uint32_t a, uint32_t b)
{
	return model->present[a] && model->present[b] &&
		   (model->touches[a][b / 64] >> b % 64 & 1);
}

/* Whatever their times. */
extern bool model_disks_touch(const Model *model, DcDisk a, DcDisk b);

extern bool model_times_touch(const Model *model, DcDisk a, DcDisk b);

extern DcRow model_row(const Model *model, uint32_t row);

/* Writes the rows present to an array of MODEL_ROWS, and returns how many. */
extern size_t model_rows(const Model *model, DcRow *rows);

/* The number of the row with this key. */
extern uint32_t model_number(const Model *model, DcKey key);

/* The distance that the touch test compares, as it is rounded. */
extern double model_distance(const Model *model, DcDisk a, DcDisk b);

/*
 * Gives each present row the number of its component's smallest key, leaving out
 * those that are marked gone.  gone may be NULL.  Noise gets MODEL_ROWS.
 */
extern void model_label(const Model *model, const bool *gone, uint32_t *label);

/* Whether a row that is present touches min_points rows, itself included. */
extern bool model_is_core(const Model *model, uint32_t row);

/* What the engine gets wrong about the model's rows, or NULL. */
extern const char *model_compare(const Model *model, DcEngine *engine);

#endif
