/* A trial's log, and what goes with it, from the list that R/engine.R builds.
 */
#include <limits.h>
#include <stdio.h>

#include "r-glue.h"

static const double *numbers_like(SEXP page, SEXP first, const char *name,
                                  R_xlen_t rows) {
  return field(first, name) == R_NilValue ? NULL
                                          : numbers_field(page, name, rows);
}

/* Every page must have the columns of the first. */
static Page unpack_page(SEXP spec, SEXP first, R_xlen_t rows) {
  Page page = {.arm = INTEGER_RO(typed_field(spec, "arm", INTSXP, rows)),
               .outcome = numbers_field(spec, "outcome", rows),
               .recorded_at =
                   INTEGER_RO(typed_field(spec, "recorded_at", INTSXP, rows)),
               .size = numbers_like(spec, first, "n", rows),
               .successes = numbers_like(spec, first, "successes", rows)};
  if (field(first, "period") != R_NilValue) {
    page.period = INTEGER_RO(typed_field(spec, "period", INTSXP, rows));
  }
  if (field(first, "stratum") != R_NilValue) {
    page.stratum = INTEGER_RO(typed_field(spec, "stratum", INTSXP, rows));
    page.fills = INTEGER_RO(typed_field(spec, "fills", INTSXP, rows));
  }
  if (page.successes && !page.size) {
    fail_damaged("n");
  }
  return page;
}

static Log unpack_log(SEXP job_spec, const Design *design) {
  Log log = {.rows = count_field(job_spec, "rows", 0, INT_MAX),
             .imported = count_field(job_spec, "imported", 0, INT_MAX),
             .in_rounds = flag_field(job_spec, "in_rounds")};
  const R_xlen_t count = log.rows / PAGE_ROWS + 1;
  SEXP pages = typed_field(job_spec, "pages", VECSXP, count);
  Page *page = R_HOST.allocate((size_t)count, sizeof(Page));
  for (R_xlen_t i = 0; i < count; i++) {
    const R_xlen_t rows = least(PAGE_ROWS, log.rows - i * PAGE_ROWS);
    page[i] = unpack_page(VECTOR_ELT(pages, i), VECTOR_ELT(pages, 0), rows);
  }
  log.page = page;
  if (page->stratum) {
    log.strata = (int)count_field(job_spec, "strata", 1, INT_MAX);
    if (!page->period || page->size || design->control == NO_ARM) {
      fail_damaged("stratum");
    }
  }
  return log;
}

static Block unpack_block(SEXP places, const Design *design) {
  if (TYPEOF(places) != REALSXP || XLENGTH(places) > block_capacity(design)) {
    fail_damaged("block");
  }
  Block block = {R_HOST.allocate((size_t)XLENGTH(places), sizeof(int)), 0};
  for (R_xlen_t i = 0; i < XLENGTH(places); i++) {
    const double arm = REAL_ELT(places, i);
    if (!(arm >= 1 && arm <= design->arms)) {
      fail_damaged("block");
    }
    block_add(&block, (int)arm - 1, 1);
  }
  return block;
}

static const Block *unpack_blocks(SEXP job_spec, const Design *design,
                                  const Log *log) {
  SEXP specs =
      typed_field(job_spec, "blocks", VECSXP, greatest(log->strata, 1));
  Block *block = R_HOST.allocate((size_t)XLENGTH(specs), sizeof(Block));
  for (R_xlen_t i = 0; i < XLENGTH(specs); i++) {
    block[i] = unpack_block(VECTOR_ELT(specs, i), design);
  }
  return block;
}

SEXP pack_blocks(const Allocator *allocator) {
  SEXP blocks = PROTECT(Rf_allocVector(VECSXP, allocator->strata));
  for (int stratum = 0; stratum < allocator->strata; stratum++) {
    const Block *block = allocator_block_of(allocator, stratum);
    double *place = new_numbers(blocks, stratum, block->left);
    for (int i = 0; i < block->left; i++) {
      place[i] = block->place[i] + 1;
    }
  }
  UNPROTECT(1);
  return blocks;
}

static Forfeits unpack_forfeits(SEXP job_spec, const Design *design,
                                const Log *log) {
  SEXP specs = typed_field(job_spec, "forfeits", VECSXP, ANY_LENGTH);
  Forfeit *forfeit = R_HOST.allocate((size_t)XLENGTH(specs), sizeof(Forfeit));
  for (R_xlen_t i = 0; i < XLENGTH(specs); i++) {
    SEXP spec = VECTOR_ELT(specs, i);
    const int64_t row = count_field(spec, "row", 1, (double)log->rows) - 1;
    forfeit[i] = (Forfeit){
        count_field(spec, "time", 1, INT_MAX), row, log_stratum(log, row),
        (int)count_field(spec, "arm", 1, design->arms) - 1,
        (int)count_field(spec, "places", 1, block_capacity(design))};
  }
  return (Forfeits){forfeit, LENGTH(specs)};
}

enum { CAP_MOVE_PARTS = 3 };

static CapMoves unpack_cap_moves(SEXP job_spec, const Design *design,
                                 const Log *log) {
  SEXP specs = typed_field(job_spec, "cap_moves", REALSXP, ANY_LENGTH);
  const int count = LENGTH(specs) / CAP_MOVE_PARTS;
  CapMove *cap_move = R_HOST.allocate((size_t)count, sizeof(CapMove));
  for (int i = 0; i < count; i++) {
    const double *part = REAL_RO(specs) + (ptrdiff_t)i * CAP_MOVE_PARTS;
    const double earliest = i > 0 ? part[-CAP_MOVE_PARTS] : 1;
    if (!(log->strata > 0 && part[0] >= earliest && part[0] <= INT_MAX &&
          part[1] >= 1 && part[1] <= design->arms &&
          fabs(part[2]) <= part[0])) {
      fail_damaged("changes");
    }
    cap_move[i] = (CapMove){(int64_t)part[0], (int)part[1] - 1, (int)part[2]};
  }
  return (CapMoves){cap_move, count};
}

SEXP pack_cap_moves(CapMoves cap_moves) {
  SEXP out =
      Rf_allocVector(REALSXP, (R_xlen_t)cap_moves.count * CAP_MOVE_PARTS);
  double *part = REAL(out);
  for (int i = 0; i < cap_moves.count; i++) {
    *part++ = (double)cap_moves.cap_move[i].time;
    *part++ = cap_moves.cap_move[i].arm + 1;
    *part++ = cap_moves.cap_move[i].places;
  }
  return out;
}

/* job$exceptions has the arm, the outcomes kept and the row of each in turn,
 * counted from 1. It and the other fields may be left out. */
static History unpack_history(SEXP job_spec, const Design *design,
                              const Log *log) {
  enum { ARM, KEPT, ROW, PARTS };
  SEXP specs = field(job_spec, "exceptions");
  const int count = TYPEOF(specs) == REALSXP ? LENGTH(specs) / PARTS : 0;
  Exception *exception = R_HOST.allocate((size_t)count, sizeof(Exception));
  for (int i = 0; i < count; i++) {
    const double *part = REAL_RO(specs) + (ptrdiff_t)i * PARTS;
    exception[i] =
        (Exception){(int)smaller(larger(part[ARM], 0), INT_MAX) - 1, part[KEPT],
                    (int64_t)smaller(larger(part[ROW], 0), INT_MAX) - 1};
  }
  const int covariates = weighing_kind(design)->covariates(design);
  const double made = optional_number(job_spec, "before_closing", -1);
  return (History){
      .rows = log->rows,
      .covariate = covariates > 0 ? numbers_field(job_spec, "covariates",
                                                  log->rows * covariates)
                                  : NULL,
      .exception = exception,
      .exceptions = count,
      .before_closing = (int)smaller(larger(made, -1), INT_MAX),
      .outlasts_max_n = optional_number(job_spec, "outlasts_max_n", 0) != 0};
}

static uint64_t hash_text(const char *text) {
  uint64_t hash = 0;
  for (; *text; text++) {
    hash = scramble(hash + (unsigned char)*text);
  }
  return hash;
}

Replay unpack_replay(SEXP job_spec, const Design *design) {
  /* Those rules' logs hold no outcomes; see normal-replay.h. */
  if (weighing_kind(design) == &NORMAL_WEIGHING) {
    fail_damaged("rule");
  }
  SEXP checkpoint = typed_field(job_spec, "checkpoint", RAWSXP, ANY_LENGTH);
  SEXP breaks = typed_field(job_spec, "breaks", INTSXP, ANY_LENGTH);
  const Log log = unpack_log(job_spec, design);
  return (Replay){.design = design,
                  .key = unpack_key(job_spec),
                  .log = log,
                  .block = unpack_blocks(job_spec, design, &log),
                  .breaks = INTEGER_RO(breaks),
                  .break_count = LENGTH(breaks),
                  .closed = flag_field(job_spec, "closed"),
                  .paused = LOGICAL_RO(
                      typed_field(job_spec, "paused", LGLSXP, design->arms)),
                  .forfeits = unpack_forfeits(job_spec, design, &log),
                  .cap_moves = unpack_cap_moves(job_spec, design, &log),
                  .history = unpack_history(job_spec, design, &log),
                  .salt = hash_text(text_field(job_spec, "salt")),
                  .checkpoint = {RAW(checkpoint), (size_t)XLENGTH(checkpoint)}};
}

void check_replay(Replay *replay) {
  const int64_t damaged = replay_prepare(replay);
  if (damaged > 0) {
    char part[64];
    (void)snprintf(part, sizeof part, "log, row %.0f", (double)damaged);
    fail_damaged(part);
  }
}
