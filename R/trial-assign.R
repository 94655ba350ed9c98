#' Assign participants to arms
#'
#' `gai_assign()` makes the next assignments, and `gai_pending()` lists those
#' that await an outcome.
#'
#' Assigning on a finished trial is an error of class `goodarm_error_finished`;
#' [glance()][tidiers] says whether a trial is finished. If it finishes partway
#' through a call, the assignments up to then are made, with a warning.
#'
#' If the design has `strata`, give each participant's in `data`. The first call
#' settles the values that each column may have: those in its rows and, for a
#' factor, all its levels. Later a value that is missing, misspelt or new is an
#' error, and nobody in that call is assigned. No stratum runs out of places
#' before the trial does: see "Strata and late arms" in [gai_design()].
#'
#' @param trial A [trial][gai_trial].
#' @param n A whole number: how many to assign. By default one, or one per `id`,
#'   `arm` or row of `data`.
#' @param id A character, factor or numeric vector of new, distinct ids. `NULL`
#'   numbers the assignments from 1.
#' @param ... Must be empty.
#' @param arm `NULL` to let the policy choose. Or a vector of arms' names, one
#'   or one per participant, to enrol people whose arm is given, as in a basket
#'   trial. If an arm is labelled, paused or at its cap, that is an error and
#'   nobody is enrolled. Not with a control, which needs randomisation.
#' @param data For a design with `strata` or `covariates`, a data frame with
#'   those columns and a row per participant, in the order of `id`.
#' @param new_strata `TRUE` to admit values of the strata that the trial has not
#'   met, as when a site opens.
#' @return `gai_assign()` returns the new trial. `gai_pending()` returns a data
#'   frame with `id` and `arm`, in order of assignment.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_assign(trial, id = c("P-001", "P-002", "P-003"))
#' gai_pending(trial)
#' gai_pending(gai_assign(trial, id = "P-004", arm = "high"))
#'
#' design <- gai_design(
#'   threshold = 0, control = "placebo", strata = "site",
#'   policy = policy_blocks(ratio = c(drug = 2))
#' )
#' trial <- gai_trial(design, c("placebo", "drug"), seed = "secret")
#' today <- data.frame(id = 1:6, site = c("north", "south"))
#' gai_log(gai_assign(trial, id = today$id, data = today))
#' @export
gai_assign <- function(trial, n = 1, id = NULL, ..., arm = NULL, data = NULL,
                       new_strata = FALSE) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  check_individual(trial)
  n <- if (missing(n) && !is.null(id %||% arm %||% nrow(data))) {
    length(id %||% arm %||% seq_len(nrow(data)))
  } else {
    check_count(n, min = 0)
  }
  check_assignment_size(trial, n, call)
  given <- check_given_arms(arm, n, trial, call)
  id <- check_new_ids(id, n, trial)
  people <- check_participants(data, n, trial, check_flag(new_strata), call)
  check_same_order(data[[find_names("id", data)]], id, call)
  strata <- as.integer(people$stratum)
  blocks <- open_blocks(trial)
  blocks[setdiff(strata, seq_along(blocks))] <- list(double())
  check_block_sizes(trial, length(blocks), call)
  state <- replay_assigning(
    set_open_blocks(trial, blocks), n, given, strata, call
  )
  made <- seq_along(state$new_arm)
  if (length(made) < n) {
    explain_shortfall(trial, state, id, given, call)
  }
  if (length(given) == 0 && n > 0) {
    warn_of_default_seed(trial)
  }
  log <- c(
    new_log(
      id[made], state$new_arm, state$new_probability,
      rep(NA_real_, length(made)), rep(NA_integer_, length(made))
    ),
    list(stratum = strata[made], fills = state$new_fills),
    lapply(people$columns, `[`, made)
  )
  log$period <- new_periods(trial, state$new_opens, strata[made])
  trial <- log_append(trial, log)
  trial <- add_cap_moves(trial, state$new_cap_moves)
  trial["levels"] <- list(people$levels)
  check_covariate_widths(trial, call)
  known <- seq_len(max(length(open_blocks(trial)), strata[made], na.rm = TRUE))
  refresh(set_open_blocks(trial, state$blocks[known]))
}

replay_assigning <- function(trial, n, given = integer(), strata = integer(),
                             call = caller_env()) {
  if (has_callback(trial$design$policy)) {
    check_real_data(trial$design, call, "policy", simulated = TRUE)
    local_user_rng()
  }
  replay(trial, assign = n, given = given, strata = strata, call = call)
}

warn_of_default_seed <- function(trial) {
  if (trial$seed == 1 && trial$imported > 0 &&
    trial$imported == count_rows(trial)) {
    caution("seed", c(
      "These assignments follow from seed 1, the default of {.fn gai_analyze},
      so anyone can work them out.",
      i = "To conceal them, analyse the data again with
        {.code seed = \"secret\"} before you assign."
    ))
  }
}

# Some policies look at every arm for every assignment.
check_assignment_size <- function(trial, n, call) {
  check_log_size(count_rows(trial) + n, call)
  most <- 5e10 %/% length(trial$arms)
  if (n > most) {
    fail("limit", c(
      "{format_count(n)} assignments among {format_count(length(trial$arms))}
      arms are too many for one call.",
      i = "Make at most {format_count(most)} at a time."
    ), call = call)
  }
}

# Every stratum may have a block open.
check_block_sizes <- function(trial, strata, call) {
  spec <- specify_trial(trial)
  places <- spec$policy$largest_block(trial$arms)
  if (strata * places > 5e7) {
    fail("limit", c(
      "{format_count(strata)} strata with blocks of up to {format_count(places)}
      places are too many. The most is 50,000,000 places in all.",
      i = "Merge some strata, or lower {.arg repeats} or {.arg ratio}."
    ), call = call)
  }
}

check_given_arms <- function(arm, n, trial, call) {
  if (is.null(arm)) {
    return(integer())
  }
  if (has_control(trial$design)) {
    fail("guarantee", c(
      "{.arg arm} can't be given in a trial with a control.",
      i = "The comparison holds only if chance decides who gets which arm."
    ), call = call)
  }
  arm <- check_text_column(arm, "arm", call)
  if (!length(arm) %in% c(1, n)) {
    fail_argument(arm, "one arm, or one per participant", "arm", call)
  }
  check_rows(
    arm, arm %in% trial$arms, "arm", "not one of the trial's arms", call,
    hint = "Check its spelling against {.code trial$arms}."
  )
  rep_len(match(arm, trial$arms), n)
}

# Only a control's blocks are periods. `opens` marks the rows that begin one.
new_periods <- function(trial, opens, strata) {
  if (!has_control(trial$design)) {
    return(rep(NA_integer_, length(opens)))
  }
  rows <- count_rows(trial)
  if (!is_stratified(trial)) {
    last <- if (rows > 0) log_column(trial, "period", rows) else 0L
    return(cumsum(opens) + last)
  }
  # A row that begins none is in its stratum's latest, which has the top number.
  earlier <- log_column(trial, "period")
  period <- c(earlier, opens * (cumsum(opens) + max(earlier, 0L)))
  stratum <- c(log_column(trial, "stratum"), strata)
  stats::ave(period, stratum, FUN = cummax)[rows + seq_along(opens)]
}

#' @rdname gai_assign
#' @export
gai_pending <- function(trial) {
  trial <- check_trial(trial)
  check_log_values(trial)
  rows <- which(is_pending(trial))
  new_table(
    id = log_column(trial, "id", rows),
    arm = trial$arms[log_column(trial, "arm", rows)]
  )
}

check_new_ids <- function(id, n, trial, call = caller_env()) {
  numbered <- is.null(id)
  id <- check_ids(id %||% (count_rows(trial) + seq_len(n)), "id", call)
  if (length(id) != n) {
    fail(
      "argument", "{.arg id} must have {n} value{?s}, not {length(id)}.",
      call = call
    )
  }
  check_distinct_ids(id, "id", call)
  check_rows(
    id, is.na(match_ids(id, trial)), "id", "already assigned", call,
    hint = if (numbered) "By default ids count from 1. Give your own."
  )
  # Only the latest, so that a step in a very long trial stays quick.
  rows <- count_rows(trial)
  latest <- seq(to = rows, length.out = min(rows, 10000))
  held <- if (is.character(id) && rows > 0) log_column(trial, "id", latest)
  check_id_spelling(id, "id", call, held)
}

check_same_order <- function(listed, id, call) {
  if (is_identifier(listed) && setequal(as_text(listed), as_text(id))) {
    check_rows(
      listed, as_text(listed) == as_text(id), "data$id",
      "in another place in `id`", call,
      hint = "Give {.code id = data$id}, so that each row goes with its own id."
    )
  }
}

explain_shortfall <- function(trial, state, id, given, call) {
  made <- length(state$new_arm)
  finished <- c(
    "The trial is finished: {describe_finish(trial, state)}.",
    i = "Pending outcomes can still be recorded."
  )
  if (length(given) > 0) {
    arm <- given[[made + 1]]
    why <- describe_closed(trial, state, arm)
    fail("finished", c(
      "Can't enrol id {.val {id[[made + 1]]}} in arm
      {.val {trial$arms[[arm]]}}.",
      x = if (is.null(why)) finished[[1]] else "The arm {why}.",
      i = "Nobody was enrolled."
    ), call = call)
  }
  paused <- is_paused(trial) & state$arms$room > 0 & is.na(state$arms$time)
  all_paused <- any(paused) && !any(is_accruing(trial, state))
  cause <- if (!is.na(state$finished_at)) {
    finished
  } else if (all_paused) {
    c("Every open arm is paused.", i = "Use {.fn gai_resume}.")
  } else {
    c(
      "Every open arm has reached its cap.",
      i = if (specify_trial(trial)$rule$replaces) {
        "If one of the pending outcomes is dropped, its place is given again."
      } else {
        "Record the pending outcomes. If an interim look is still to come, it
        may raise the cap."
      }
    )
  }
  if (made == 0) {
    fail("finished", cause, call = call)
  }
  caution("finished", c(
    "Only {made} of {length(id)} assignments were made.", cause
  ))
}

# Why an arm takes no more participants, or NULL if it would.
describe_closed <- function(trial, state, arm) {
  label <- as_label(state$arms$label[[arm]])
  if (label != "undecided") {
    paste("is already labelled", label)
  } else if (state$arms$room[[arm]] <= 0) {
    cap <- max(
      specify_trial(trial)$arms$cap[[arm]],
      state$looks$end[state$looks$arm == arm]
    )
    paste("has reached its cap of", format_count(cap))
  } else if (is_paused(trial)[[arm]]) {
    "is paused"
  }
}

# Splitting traffic ------------------------------------------------------------

#' Split the next assignments among the arms
#'
#' For a study that sets shares of its traffic, such as a website test, and has
#' no ids to assign. It works on any trial, also one made from counts, and
#' changes nothing in it.
#'
#' The shares are those that the design's policy would give with no further
#' outcomes, but a fifth of the assignments is spread evenly, so that every open
#' arm keeps a share. A control gets as many as the largest arm, and the `ratio`
#' of [policy_blocks()] is kept. Labelled and
#' paused arms get none, and caps are kept to, even if that leaves fewer than
#' `n`.
#'
#' The guarantee holds for any split, if it is fixed before the period starts
#' and chance decides who meets which arm within it.
#'
#' @param trial A [trial][gai_trial] that is not finished.
#' @param n A whole number: how many assignments to share out.
#' @return A data frame with a row per `arm`: its `n`, its `share` of them, and
#'   whether it is `open`, as in [summary()][summary.gai_trial].
#' @family trials
#' @examples
#' design <- gai_design(0, control = "current", rule = rule_portfolio())
#' counts <- data.frame(
#'   arm = c("current", "blue", "green"), successes = c(90, 104, 71), n = 3000
#' )
#' trial <- gai_analyze(design, counts, successes = "successes", n = "n")
#' gai_split(trial, n = 5000)
#' @export
gai_split <- function(trial, n) {
  call <- environment()
  trial <- check_trial(trial)
  n <- check_count(n, max = 1e11)
  state <- replay(trial)
  open <- is_accruing(trial, state)
  if (!is.na(state$finished_at) || !any(open)) {
    explain_shortfall(trial, state, id = NULL, given = NULL, call)
  }
  control <- is_control(trial$design, trial$arms)
  n <- min(n, trial$design$max_n - sum(row_sizes(trial)))
  if (n < sum(open | control)) {
    fail("argument", c(
      "{count_of(n, 'assignment')} can't give each of {sum(open | control)} arms
      a share.",
      i = "Raise {.arg n}, as far as the design's {.arg max_n} allows."
    ))
  }
  even <- open / sum(open)
  weights <- even / 5 + 4 / 5 * (policy_shares(trial, n, call) %||% even)
  weights[control] <- max(weights)
  ratio <- specify_trial(trial)$arms$weight
  counts <- apportion(n, weights, ratio, state$arms$room, first = control)
  if (all(counts[open] >= state$arms$room[open])) {
    needed <- counts[open] * sum(ratio[control]) / ratio[open]
    counts[control] <- ceiling(max(needed))
  }
  new_table(
    arm = trial$arms, n = counts, share = counts / sum(counts),
    open = is_open(trial, state)
  )
}

# NULL if the policy makes no choices, or the design ends before it makes one.
policy_shares <- function(trial, n, call) {
  if (isFALSE(specify_trial(trial)$policy$adapts)) {
    return(NULL)
  }
  # Enough to show the shares, and few enough to take a moment.
  most <- if (has_callback(trial$design$policy)) 2000 else 1e8 / length(
    trial$arms
  )
  chosen <- replay_assigning(
    trial, floor(min(n, most, 1e6)), call = call
  )$new_arm
  counts <- tabulate(chosen, length(trial$arms))
  counts[is_control(trial$design, trial$arms)] <- 0
  if (sum(counts) > 0) counts / sum(counts)
}

# Whole numbers in proportion to the weights times the `ratio`, with one at
# least for each that has any, and none beyond its room. Those that go `first`
# win ties.
apportion <- function(n, weights, ratio, room, first) {
  counts <- as.double(weights > 0)
  if (n >= sum(counts * ratio)) {
    counts <- pmin(counts * ratio, pmax(room, 1))
  }
  repeat {
    free <- weights > 0 & counts < room
    left <- n - sum(counts)
    if (left == 0 || !any(free & !first)) {
      return(counts)
    }
    weights[first] <- max(weights[free & !first])
    quota <- left * weights * ratio * free / sum((weights * ratio)[free])
    extra <- floor(quota)
    lucky <- order(extra - quota, !first)[seq_len(left - sum(extra))]
    extra[lucky] <- extra[lucky] + 1
    counts <- counts + pmin(extra, pmax(room - counts, 0))
  }
}
