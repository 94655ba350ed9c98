# How a rule makes periods of rows that were given none, so that each arm has a
# control to meet. It returns the `rows` in their new order, with a `period`.

# An arm's i-th row meets the control's i-th in the same stratum. Strata take
# turns as their periods end, so that later rows come later.
pair_rows <- function(rows, strata, spec, final, course) {
  round <- number_within(combine_codes(c(list(rows$arm), strata)))
  into_periods(rows, round, strata, in_rounds = length(strata) == 0)
}

into_periods <- function(rows, round, strata, in_rounds) {
  rows$period <- combine_codes(c(list(round), strata))
  end <- -match(rows$period, rev(rows$period))
  take_rows(rows, order(if (in_rounds) round else end, end))
}

is_listed_by_arm <- function(arm) {
  !anyDuplicated(rle(arm)$values)
}

# A file that lists its arms one after another is dealt out in the design's
# ratio.
take_turns <- function(arm, spec, dealt = is_listed_by_arm(arm)) {
  if (dealt) number_within(arm) / spec$arms$weight[arm] else seq_along(arm)
}
