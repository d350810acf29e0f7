/*
 * sample.c
 *	  Drawing a site uniformly from those that touch a disk.
 *
 * The paper samples from the conflict lists of a shallow cutting, and rejects the
 * sites that do not touch.  We do the same with candidates from the bounding
 * hierarchy.  A trial draws a ticket, of which each candidate has at least one for
 * each site, and follows it down.  Every wanted site has exactly one winning ticket,
 * so whichever trial wins is uniform.  A losing trial leaves the pieces on its way
 * split and pruned, so the odds soon become good, and the cost does not grow with
 * the number of sites that touch.
 */
#include "engine/reveal/sample.h"

/* After this many losses few sites touch, and it is cheaper to look at them all. */
#define PATIENCE 128

typedef struct Candidate
{
	Piece piece;
	uint32_t tickets;
	Slots wanted; /* its node is NULL until the piece has been read */
} Candidate;

typedef struct Lottery
{
	DcEngine *e;
	const Question *question;
	uint64_t *random;
	size_t count;
	uint64_t tickets;
	Slots *drawn;
} Lottery;

static uint64_t
random_below(uint64_t *random, uint64_t limit)
{
	*random += UINT64_C(0x9e3779b97f4a7c15);

	/* There are under 2^33 tickets, so the remainder's bias is under 2^-31. */
	return hash_word(*random) % limit;
}

static void
enter(Lottery *lottery, Candidate candidate)
{
	Workspace *work = &lottery->e->work;

	if (candidate.tickets == 0)
		return;
	if (lottery->count == work->candidate_capacity)
		work->candidates = scratch_grow(lottery->e, work->candidates, lottery->count,
										&work->candidate_capacity, sizeof(Candidate));
	work->candidates[lottery->count++] = candidate;
	lottery->tickets += candidate.tickets;
}

static void
enter_piece(Lottery *lottery, Piece piece)
{
	if (piece_may_answer(lottery->e, piece, lottery->question))
		enter(lottery,
			  (Candidate){.piece = piece, .tickets = piece_weight(lottery->e, piece)});
}

static void
award(const Lottery *lottery, const Slots *slots, uint64_t ticket)
{
	*lottery->drawn = *slots;
	lottery->drawn->mask = mask_of(mask_select(slots->mask, (uint32_t) ticket));
}

/* Follows a ticket down a piece, entering the parts that it passes. */
static bool
follow(Lottery *lottery, Piece piece, uint64_t ticket)
{
	DcEngine *e = lottery->e;

	while (!piece_is_leaf(e, piece))
	{
		Piece parts[MAX_PARTS];
		int count = piece_split(e, piece, parts);
		uint64_t passed = 0;
		uint64_t next_ticket = 0;

		piece.node = NULL;
		for (int i = 0; i < count; i++)
		{
			uint32_t weight = piece_weight(e, parts[i]);

			if (ticket >= passed && ticket < passed + weight)
			{
				piece = parts[i];
				next_ticket = ticket - passed;
			}
			else
				enter_piece(lottery, parts[i]);
			passed += weight;
		}
		if (piece.node == NULL || !piece_may_answer(e, piece, lottery->question))
			return false;
		ticket = next_ticket;
	}

	Slots slots = leaf_slots(e, piece);

	slots.mask = slots_answering(e, &slots, lottery->question);
	if (ticket < mask_count(slots.mask))
	{
		award(lottery, &slots, ticket);
		return true;
	}
	enter(lottery, (Candidate){piece, mask_count(slots.mask), slots});
	return false;
}

static bool
trial(Lottery *lottery)
{
	Candidate *candidates = lottery->e->work.candidates;
	uint64_t ticket = random_below(lottery->random, lottery->tickets);
	size_t i = 0;

	for (; ticket >= candidates[i].tickets; i++)
		ticket -= candidates[i].tickets;

	Candidate chosen = candidates[i];

	if (chosen.wanted.node != NULL)
	{
		award(lottery, &chosen.wanted, ticket);
		return true;
	}
	candidates[i] = candidates[--lottery->count];
	lottery->tickets -= chosen.tickets;
	return follow(lottery, chosen.piece, ticket);
}

/* Reservoir sampling.  tickets counts the sites seen. */
static bool
offer(DcEngine *e, const Slots *slots, void *arg)
{
	Lottery *lottery = arg;

	(void) e;
	lottery->tickets += mask_count(slots->mask);

	uint64_t ticket = random_below(lottery->random, lottery->tickets);

	if (ticket < mask_count(slots->mask))
		award(lottery, slots, ticket);
	return false;
}

bool
sample_site(DcEngine *e, const Piece *pieces, size_t count, const Question *question,
			uint64_t *random, Slots *drawn)
{
	Lottery lottery = {.e = e, .question = question, .random = random, .drawn = drawn};

	for (size_t i = 0; i < count; i++)
		enter_piece(&lottery, pieces[i]);
	for (int i = 0; i < PATIENCE && lottery.tickets > 0; i++)
		if (trial(&lottery))
			return true;
	lottery.tickets = 0;
	for (size_t i = 0; i < lottery.count; i++)
		piece_search(e, e->work.candidates[i].piece, question, offer, &lottery);
	return lottery.tickets > 0;
}
