#' Split the next assignments among the arms
#'
#' For a study that sets shares of its traffic, such as a website test, and has
#' no ids to assign. It works on any trial, also one made from counts, and
#' changes nothing in it.
#'
#' The shares are those that the design's policy would give with no further
#' outcomes, but a fifth of the assignments is spread evenly, so that every open
#' arm keeps a share. A control gets as many as the largest arm. Labelled and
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
  counts <- apportion(n, weights, room = state$arms$room, first = control)
  if (all(counts[open] >= state$arms$room[open])) {
    counts[control] <- max(counts[open])
  }
  new_table(
    arm = trial$arms, n = counts, share = counts / sum(counts),
    open = is_open(trial, state)
  )
}

# NULL if the policy makes no choices, or the design ends before it makes one.
policy_shares <- function(trial, n, call) {
  if (trial$design$policy$name %in% c("uniform", "blocks")) {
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

# Whole numbers in proportion to the weights, with one at least for each that
# has any, and none beyond its room. Those that go `first` win ties.
apportion <- function(n, weights, room, first) {
  counts <- as.double(weights > 0)
  repeat {
    free <- weights > 0 & counts < room
    left <- n - sum(counts)
    if (left == 0 || !any(free & !first)) {
      return(counts)
    }
    weights[first] <- max(weights[free & !first])
    quota <- left * weights * free / sum(weights[free])
    extra <- floor(quota)
    lucky <- order(extra - quota, !first)[seq_len(left - sum(extra))]
    extra[lucky] <- extra[lucky] + 1
    counts <- counts + pmin(extra, pmax(room - counts, 0))
  }
}
