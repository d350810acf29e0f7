/*
 * sample.c
 *	  Drawing a site uniformly from those that touch a disk.
 *
 * The paper samples from the conflict lists of a shallow cutting, and rejects the
 * sites that do not touch.  We do the same with candidates from the bounding
 * hierarchy.  A trial draws a ticket, of which each candidate has at least one for
 * each site, and follows it down.  Every wanted site has exactly one winning ticket,
 * so whichever trial wins is uniform.  A losing trial leaves the subsets on its way
 * split and pruned, so the odds soon become good, and the cost does not grow with
 * the number of sites that touch.
 */
#include "engine/reveal/sample.h"

#include "engine/reveal/state.h"

/* After this many losses few sites touch, and it is cheaper to look at them all. */
#define PATIENCE 128

typedef struct Candidate
{
	Subset subset;
	uint32_t tickets;
	Slots wanted; /* its node is NULL until the subset has been read */
} Candidate;

typedef struct Sampler
{
	DcEngine *e;
	const DiskQuery *query;
	uint64_t *random;
	size_t count;
	uint64_t tickets;
	Slots *drawn;
} Sampler;

static uint64_t
random_below(uint64_t *random, uint64_t limit)
{
	*random += UINT64_C(0x9e3779b97f4a7c15);

	/* There are under 2^33 tickets, so the remainder's bias is under 2^-31. */
	return hash_word(*random) % limit;
}

static void
enter(Sampler *sampler, Candidate candidate)
{
	RevealWork *work = sampler->e->reveal_work;

	if (candidate.tickets == 0)
		return;
	if (sampler->count == work->candidate_capacity)
		work->candidates = scratch_grow(sampler->e, work->candidates, sampler->count,
										&work->candidate_capacity, sizeof(Candidate));
	work->candidates[sampler->count++] = candidate;
	sampler->tickets += candidate.tickets;
}

static void
enter_subset(Sampler *sampler, Subset subset)
{
	if (subset_may_match(sampler->e, subset, sampler->query))
		enter(sampler, (Candidate){.subset = subset,
								   .tickets = subset_weight(sampler->e, subset)});
}

static void
award(const Sampler *sampler, const Slots *slots, uint64_t ticket)
{
	*sampler->drawn = *slots;
	sampler->drawn->mask = mask_of(mask_select(slots->mask, (uint32_t) ticket));
}

/* Follows a ticket down a subset, entering the parts that it passes. */
static bool
follow(Sampler *sampler, Subset subset, uint64_t ticket)
{
	DcEngine *e = sampler->e;

	while (!subset_is_leaf(e, subset))
	{
		Subset parts[MAX_PARTS];
		int count = subset_split(e, subset, parts);
		uint64_t passed = 0;
		uint64_t next_ticket = 0;

		subset.node = NULL;
		for (int i = 0; i < count; i++)
		{
			uint32_t weight = subset_weight(e, parts[i]);

			if (ticket >= passed && ticket < passed + weight)
			{
				subset = parts[i];
				next_ticket = ticket - passed;
			}
			else
				enter_subset(sampler, parts[i]);
			passed += weight;
		}
		if (subset.node == NULL || !subset_may_match(e, subset, sampler->query))
			return false;
		ticket = next_ticket;
	}

	Slots slots = leaf_slots(e, subset);

	slots.mask = slots_matching(e, &slots, sampler->query);
	if (ticket < mask_count(slots.mask))
	{
		award(sampler, &slots, ticket);
		return true;
	}
	enter(sampler, (Candidate){subset, mask_count(slots.mask), slots});
	return false;
}

static bool
trial(Sampler *sampler)
{
	Candidate *candidates = sampler->e->reveal_work->candidates;
	uint64_t ticket = random_below(sampler->random, sampler->tickets);
	size_t i = 0;

	for (; ticket >= candidates[i].tickets; i++)
		ticket -= candidates[i].tickets;

	Candidate chosen = candidates[i];

	if (chosen.wanted.node != NULL)
	{
		award(sampler, &chosen.wanted, ticket);
		return true;
	}
	candidates[i] = candidates[--sampler->count];
	sampler->tickets -= chosen.tickets;
	return follow(sampler, chosen.subset, ticket);
}

/* Reservoir sampling.  tickets counts the sites seen. */
static bool
offer(DcEngine *e, const Slots *slots, void *arg)
{
	Sampler *sampler = arg;

	(void) e;
	sampler->tickets += mask_count(slots->mask);

	uint64_t ticket = random_below(sampler->random, sampler->tickets);

	if (ticket < mask_count(slots->mask))
		award(sampler, slots, ticket);
	return false;
}

bool
sample_site(DcEngine *e, const Subset *subsets, size_t count, const DiskQuery *query,
			uint64_t *random, Slots *drawn)
{
	Sampler sampler = {.e = e, .query = query, .random = random, .drawn = drawn};

	for (size_t i = 0; i < count; i++)
		enter_subset(&sampler, subsets[i]);
	for (int i = 0; i < PATIENCE && sampler.tickets > 0; i++)
		if (trial(&sampler))
			return true;
	sampler.tickets = 0;
	for (size_t i = 0; i < sampler.count; i++)
		subset_search(e, e->reveal_work->candidates[i].subset, query, offer, &sampler);
	return sampler.tickets > 0;
}
