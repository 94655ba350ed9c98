# The classical designs' rows of a budget, for a lone_model().

# list(rows, notes, cap). The notes say what each design is, or why it is
# absent, and `cap` is that of Simon's optimal design if the optimal rule could
# share it. `...` goes to simon_designs().
classical_rows <- function(lone, pending, ...) {
  setting <- search_setting(lone$design, 1)
  single <- if (is_counted(lone)) single_stage_design(setting)
  if (is.null(single)) {
    return(list(
      rows = list(budget_row("single stage", z_test_of(lone))),
      notes = "The single-stage design is a one-sided z-test, whose figures rest
        on the normal approximation."
    ))
  }
  simon <- simon_designs(setting, ...)
  found <- Filter(Negate(is.null), list(
    "Simon's optimal" = simon$optimal, "Simon's minimax" = simon$minimax
  ))
  rows <- Map(function(design, name) {
    charge_overrun(budget_row(name, design), two_stage_overrun(design, pending))
  }, found, names(found))
  list(
    rows = c(list(budget_row("single stage", single)), unname(rows)),
    notes = c(describe_stages(single, found, lone$design), simon$reason),
    cap = if (has_search(lone$design)) simon$optimal$max_per_arm
  )
}

z_test_of <- function(lone) {
  design <- lone$design
  gap <- design$target - design$threshold
  # The SD of one outcome, or of one pair's difference.
  spread <- function(contrast, baseline) {
    means <- c(baseline + contrast, if (has_control(design)) baseline)
    variances <- if (lone$kind == "binary") {
      pmax(means * (1 - means), 0)
    } else {
      rep(design$sd^2, length(means))
    }
    sqrt(sum(variances))
  }
  # A test of two rates pools them to estimate its variance under the null.
  pooled <- lone$baseline + has_control(design) * gap / 2
  z_test_design(
    gap, spread(design$threshold, pooled), spread(design$target, lone$baseline),
    design$delta, design$beta
  )
}

describe_stages <- function(single, two_stage, design) {
  welcome <- if (design$direction == "higher") {
    "responses"
  } else {
    "free of the event"
  }
  c(
    sprintf(
      "The single-stage design is an exact binomial test: good with %s or more
      %s.",
      format_count(single$critical), welcome
    ),
    unlist(Map(function(own, name) {
      sprintf(
        "%s design stops with %d or fewer of the first %d, and needs %d of %d.",
        name, own$r1, own$n1, own$r + 1, own$max_per_arm
      )
    }, two_stage, names(two_stage)), use.names = FALSE)
  )
}
