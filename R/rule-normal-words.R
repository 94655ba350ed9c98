# What the rules for large samples say of themselves.

describe_normal_bets <- function(spec) {
  "For a wrong label, the evidence then has at most a 1 in k chance of ever
  reaching k, however often it is looked at."
}

describe_normal_target <- function(spec) {
  sprintf(
    "The power is planned for %s, which futility does not rule out.",
    describe_setting(spec$target)
  )
}

describe_normal_aim <- function(spec) {
  looks <- unique(lengths(lapply(searched_boundaries(spec), `[[`, "size")))
  sprintf(
    "The rule makes %s, and settles every arm by its cap. Its power of about %s
    rests on the design's guesses.",
    if (length(looks) == 1) count_of(looks, "look") else "planned looks",
    format_percent(round(least_power(spec), 2))
  )
}

describe_normal_stops <- function(spec) {
  c(
    stops_at_looks, describe_early_stops(spec$rule$args),
    "The table of boundaries gives the looks' sizes. If a look comes early or
    late, its boundaries move so as to keep the type I error. If enrolment is
    closed early, the next look is the last."
  )
}

describe_normal_table <- function(spec, complete) {
  c(
    "The z values decide. The estimates beside them rest on the design's
    guesses.",
    describe_normal_aim(spec)
  )
}

normal_assumptions <- function(spec, concurrent = TRUE) {
  c(
    "The samples are large enough for each estimate to be normal, with the
    standard error that it is given.",
    spec$outcome$assumptions,
    if (has_control(spec)) no_carry_over,
    "When to look, and which look is the last, are chosen without sight by arm
    of the outcomes that no look has yet used."[spec$rule$decides],
    spec$outcome$loss_assumption
  )
}

define_normal_bets <- function(spec) {
  c(
    spec$outcome$define_z,
    "Each arm has a test for good and a test for bad. Let I be the information,
    in units of one participant's, and S its root times the z at the test's
    null, signed in the label's favour. The evidence is a weighted mean of
    exp(b S - b^2 I / 2) over the 32 sizes b that are defined in
    vignette(\"guarantees\")."
  )
}

define_normal_looks <- function(spec) {
  c(
    spec$outcome$define_z,
    "Looks that fall as planned compare z with the table of boundaries. At any
    other look the boundaries are found again for its size. They are then moved
    together until, at the threshold, the chance of efficacy is what it was
    after the look before (the conditional error principle)."
  )
}
