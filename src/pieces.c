#include "pieces.h"

/* Every possible piece is listed if that takes no more than a few scores per
 * outcome, within these limits. Binary outcomes always qualify. Saved trials
 * replay with these numbers, so they must not change. */
enum {
  LEAST_LISTED = 1 << 9,
  MOST_LISTED = 1 << 16,
  LISTED_PER_OUTCOME = 4,
  LONGEST_LISTED = 64, /* a longer piece varies hardly less */
  MOST_DEALT = 1 << 21 /* of outcomes that have no rows of their own */
};

int64_t pieces_most_dealt(int64_t members, bool weighted) {
  return weighted ? greatest(members, MOST_DEALT) : members;
}

int64_t pieces_most_scores(int64_t members, bool weighted) {
  const int64_t dealt = pieces_most_dealt(members, weighted);
  return greatest(greatest(dealt / 2, LEAST_LISTED),
                  least(MOST_LISTED, LISTED_PER_OUTCOME * dealt));
}

/* There are as many pieces as the smaller side has outcomes. Each has `length`
 * of the larger side's, but `longer` of them have one more. */
typedef struct {
  Members few;
  Members many;
  bool own_is_fewer;
  double pieces;
  double outcomes; /* of the larger side */
  double length;
  double longer;
} Cut;

static Cut cut_of(const Comparison *comparison) {
  const double own = members_weight(comparison->own);
  const double control = members_weight(comparison->control);
  const bool own_is_fewer = own < control;
  Cut cut = {.few = own_is_fewer ? comparison->own : comparison->control,
             .many = own_is_fewer ? comparison->control : comparison->own,
             .own_is_fewer = own_is_fewer,
             .pieces = smaller(own, control),
             .outcomes = larger(own, control)};
  cut.longer = fmod(cut.outcomes, cut.pieces);
  cut.length = (cut.outcomes - cut.longer) / cut.pieces;
  return cut;
}

static Cut shortened(Cut cut) {
  if (cut.length >= LONGEST_LISTED) {
    cut.length = LONGEST_LISTED;
    cut.longer = 0;
  }
  return cut;
}

/* No fewer than the different sets of `length` values from the larger side. */
static double most_sets(Cut cut, int length) {
  double of_values = 1;
  double of_outcomes = 1;
  for (int i = 0; i < length; i++) {
    of_values = of_values * (cut.many.count + i) / (i + 1);
    of_outcomes = of_outcomes * (cut.outcomes - i) / (i + 1);
  }
  return ceil(smaller(of_values, of_outcomes));
}

Pairing pieces_pairing(const Comparison *comparison, int64_t members) {
  const Cut cut = shortened(cut_of(comparison));
  const int length = (int)cut.length;
  const double outcomes = cut.pieces + cut.outcomes;
  const double sets = most_sets(cut, length) +
                      (cut.longer > 0 ? most_sets(cut, length + 1) : 0);
  const double affordable =
      larger(LEAST_LISTED, smaller(MOST_LISTED, LISTED_PER_OUTCOME * outcomes));
  if (cut.few.count * sets <= affordable) {
    return ALL_PIECES;
  }
  return outcomes <= (double)greatest(members, MOST_DEALT) ? ONE_CUT
                                                           : ALL_PAIRS;
}

/* The scores so far, for one claim. */
typedef struct {
  const PeriodWork *work;
  const Claim *claim;
  Cut cut;
  int count;
} Listing;

static double pair_score(const Listing *listing, double few, double many) {
  const Scale *scale = &listing->work->design->scale;
  return listing->cut.own_is_fewer ? score_of(scale, listing->claim, few, many)
                                   : score_of(scale, listing->claim, many, few);
}

static void add_score(Listing *listing, double score, double weight) {
  listing->work->score[listing->count] = score;
  listing->work->weight[listing->count++] = weight;
}

/* Every possible piece ----------------------------------------------------- */

/* A piece in the making, whose next outcomes come from value `from` on. */
typedef struct {
  double single; /* its value from the smaller side */
  int length;
  int drawn;
  int from;
  double beyond; /* the outcomes that those values have */
  double sum;    /* of its pairs' scores */
  double weight; /* how many such pieces a cut has, on average */
} Piece;

/* The weights follow the multivariate hypergeometric distribution. The depth is
 * at most LONGEST_LISTED. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void complete_piece(Listing *listing, Piece piece) {
  const Cut *cut = &listing->cut;
  if (piece.drawn == piece.length) {
    add_score(listing, piece.sum / piece.length, piece.weight);
    return;
  }
  while (piece.beyond >= piece.length - piece.drawn) {
    const Member *member = &cut->many.member[piece.from++];
    const double score = pair_score(listing, piece.single, member->value);
    piece.beyond -= member->weight;
    Piece next = piece;
    for (int taken = 0; taken < member->weight && next.drawn < next.length;
         taken++) {
      next.weight *= (member->weight - taken) / (cut->outcomes - next.drawn) *
                     (next.drawn + 1) / (taken + 1);
      next.sum += score;
      next.drawn++;
      complete_piece(listing, next);
    }
  }
}

static void list_pieces(Listing *listing, int length, double share) {
  const Cut *cut = &listing->cut;
  for (int i = 0; share > 0 && i < cut->few.count; i++) {
    const Member *single = &cut->few.member[i];
    complete_piece(listing, (Piece){.single = single->value,
                                    .length = length,
                                    .beyond = cut->outcomes,
                                    .weight = single->weight * share});
  }
}

/* One random cut ----------------------------------------------------------- */

/* Writes each outcome once, in random order, and returns the end. */
static double *deal(Members members, Rng *rng, double *value) {
  int count = 0;
  for (int i = 0; i < members.count; i++) {
    for (int left = (int)members.member[i].weight; left > 0; left--) {
      const int other = rng_below(rng, count + 1);
      value[count] = members.member[i].value;
      value[count++] = value[other];
      value[other] = members.member[i].value;
    }
  }
  return value + count;
}

static void cut_at_random(Listing *listing, RngStream stream) {
  const Cut *cut = &listing->cut;
  Rng rng = rng_at(stream, 0);
  double *few = listing->work->dealt;
  double *many = deal(cut->few, &rng, few);
  deal(cut->many, &rng, many);
  for (int piece = 0; piece < cut->pieces; piece++) {
    const int length = (int)cut->length + (piece < cut->longer);
    double sum = 0;
    for (int i = 0; i < length; i++) {
      sum += pair_score(listing, few[piece], *many++);
    }
    add_score(listing, sum / length, 1);
  }
}

int pieces_score(const PeriodWork *work, const Comparison *comparison,
                 const Claim *claim) {
  Listing listing = {work, claim, cut_of(comparison), 0};
  if (comparison->pairing == ONE_CUT) {
    cut_at_random(&listing, comparison->cut);
  } else {
    const Cut cut = listing.cut = shortened(listing.cut);
    list_pieces(&listing, (int)cut.length, 1 - cut.longer / cut.pieces);
    list_pieces(&listing, (int)cut.length + 1, cut.longer / cut.pieces);
  }
  return listing.count;
}
