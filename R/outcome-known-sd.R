# What a continuous outcome does differently if its SD is known. It is not
# squashed: a score is a half, plus a contrast's distance from the null in units
# of two SDs.

# What a lost outcome counts as, in SDs on the wrong side. See src/score.h.
lost_sds <- 10

known_sd_answers <- function(spec, width) {
  sd <- format_setting(spec$sd)
  list(
    subgaussian = TRUE, review_shape = suspect_known_sd,
    check_design = function(spec, call) {
      if (!spec$rule$takes_known_sd) {
        fail("guarantee", c(
          "The {spec$rule$title} rule has no form for a known SD.",
          i = "Its errors come from counting responses, or from relabelling the
            arms, and neither uses one.",
          i = "Use {.fn rule_deadline} or {.fn rule_portfolio}. Against a
            control, you can leave out {.code known = TRUE} instead."
        ), call = call)
      }
    },
    mean_score = function(contrast, null) {
      pmin(pmax(0.5 + contrast - null, 0), 1)
    },
    score_contrast = function(score, null) null + score - 0.5,
    score_gap = identity, score_variance = function(null) 0.25,
    contrast_sd = function(null) 0.5, largest_variances = function(means) 0.25,
    lost_score = function(arms) {
      (lost_sds / 2 + arms$null_bad - arms$null_good) * (1 + has_control(spec))
    },
    description = paste("a number with a known SD of", sd),
    assumptions = paste0(
      "Outcomes are normal with an SD of at most ", sd, ", or else sub-Gaussian
      at that scale", if (has_control(spec)) ", within each block or period",
      ". If they vary more, wrong labels can be likelier than stated."
    ),
    define_score = function(excess) {
      sprintf("(%s) / %s", excess, format_setting(width))
    }
  )
}

# An SD must be a tenth above the known one, and by more than chance explains,
# in the arms together or in one alone.
suspect_known_sd <- function(rows, spec, accept) {
  n <- rows[["n"]] %||% rep(1, length(rows$arm))
  rows <- take_rows(
    list(arm = rows$arm, x = rows$outcome, n = n), !is.na(rows$outcome)
  )
  arms <- nrow(spec$arms)
  total <- function(x) sum_by(rows$n * x, rows$arm, arms)
  deviations <- (rows$x - (total(rows$x) / total(1))[rows$arm]) / spec$sd
  with_pooled <- function(x) c(sum(x), x)
  squares <- with_pooled(total(deviations^2))
  freedom <- with_pooled(pmax(total(1) - 1, 0))
  chance <- stats::pchisq(squares, freedom, lower.tail = FALSE)
  sds <- spec$sd * sqrt(squares / freedom)
  plain <- which(chance < 5e-4 / c(1, rep(arms, arms)) & sds > 1.1 * spec$sd)
  if (length(plain) > 0) {
    worst <- plain[[which.min(chance[plain])]]
    suspect("spread", c(
      paste(
        if (worst == 1) {
          "The outcomes' SD"
        } else {
          "The SD of arm {.val {spec$arms$name[[worst - 1]]}}"
        },
        "is {format_number(sds[[worst]], 3)}, but the design takes it to be at
        most {format_setting(spec$sd)}."
      ),
      x = "Wrong labels can then be far likelier than the design allows.",
      i = "Without {.code known = TRUE}, a wrong SD costs only samples."
    ), if (has_control(spec)) {
      "the excess is drift that the control shares"
    } else {
      "you are sure of the SD"
    }, accept)
  }
}
