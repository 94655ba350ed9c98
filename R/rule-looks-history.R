# The optimal rule against a control: each arm's looks, with the z that decides.

look_decisions <- c("efficacy", "futility", "continue", "not shown")

# A row for each look at each arm:
#
# * `n`, the arm's size as the planned boundaries count it.
# * `z`, the `futility` and `efficacy` boundaries, and the `decision`. It is
#   efficacy exactly if z is at or above that boundary, and continue exactly if
#   z is between the two.
# * `close`: whether another seed might well have given another decision.
# * `overruled`: whether the arm went on from futility.
# * `last`: whether no look could follow. `time`: the assignments made by then.
# * The outcomes `compared` and `compared_control` in all looks so far, and
#   their plain `difference` and `sd`, within cells and after any covariates.
# * `power`, the conditional power at the target of an arm that went on.
# * With `extend`, the `cap`: where the last look was then to fall.
looks_history <- function(trial, spec) {
  looks <- replay(trial)$looks
  label <- as_label(looks$label)
  last <- looks$last == 1
  heights <- rerun_looks(trial, list(redraws = 6))
  z <- heights$z
  efficacy <- looks$efficacy
  # A last look that is short of the cap, or has nothing new, has no planned
  # boundary. Its own outcomes must be significant at the allowance.
  for (i in which(is_cut_short(looks) | z == -Inf)) {
    before <- max(which(looks$arm[seq_len(i - 1)] == looks$arm[[i]]), 0)
    alpha <- spec$arms$alpha[[looks$arm[[i]]]]
    allowance <- c(looks$allowance[before], alpha)[[1]]
    so_far <- sum(z[before])
    old <- sum(looks$information[before]) / looks$information[[i]]
    is_new <- z[[i]] > -Inf
    efficacy[[i]] <- if (is_new) {
      so_far * sqrt(old) - stats::qnorm(allowance) * sqrt(1 - old)
    } else {
      Inf
    }
    z[[i]] <- if (is_new) efficacy[[i]] + heights$height[[i]] else so_far
  }
  futility <- ifelse(last, efficacy, looks$futility)
  # Between two notches the test mixes both, and z must be on the side it took.
  hair <- 1e-9
  z <- ifelse(label == "good", pmax(z, efficacy), pmin(z, efficacy - hair))
  z <- ifelse(label == "bad", pmin(z, futility - hair), z)
  z <- ifelse(label == "undecided", pmax(z, futility + hair), z)
  overruled <- label == "bad" & looks$allowance > 0 & !last &
    looks$n <= overruled_sizes(trial)[looks$arm]
  new_table(
    arm = trial$arms[looks$arm], look = looks$round, n = looks$size,
    z = z, futility = futility, efficacy = efficacy,
    decision = as_factor(
      ifelse(last & label == "bad", 4L, as.integer(label)), look_decisions
    ),
    close = pmin(abs(z - efficacy), abs(z - futility)) < 3 * heights$noise,
    overruled = overruled, last = last, time = looks$time,
    compared = looks$n, compared_control = looks$n_control,
    difference = as_difference(
      looks$effect, spec$arms$threshold[looks$arm], spec
    ),
    sd = looks$sd * abs(relabel_unit(spec)),
    power = replace(looks$power, label != "undecided" & !overruled, NA),
    !!!if (spec$rule$extend > 1) list(cap = looks$end)
  )
}
