# A design as labelled fields. `most` limits how long a list may be.

#' @export
print.gai_design <- function(x, ...) {
  design <- check_design(x)
  arms <- if (!is.null(design$for_arms)) planned_arms(design, design$for_arms)
  spec <- specify(design, arms)
  extent <- if (!is.null(arms)) describe_extent(spec)
  fields <- c(
    Arms = if (!is.null(arms)) {
      describe_arms(spec, named = is.character(design$for_arms))
    },
    `Sample size` = extent$size, Duration = sprintf("up to %s", extent$time),
    design_fields(spec)
  )
  cat("<goodarm design>\n")
  cat_fields(fields)
  invisible(x)
}

#' @export
as.data.frame.gai_design <- function(x, ...) {
  settings <- unclass(check_design(x))[design_settings]
  settings$outcome <- specify(check_design(x))$outcome$title
  settings$policy <- describe_part(settings$policy)
  settings$rule <- describe_part(settings$rule)
  settings$range <- describe_range(settings$range)
  for (name in c("strata", "covariates", "for_arms")) {
    settings[name] <- list(if (!is.null(x[[name]])) toString(x[[name]]))
  }
  unset <- list(
    target = NA_real_, control = NA_character_, sd = NA_real_,
    baseline = NA_real_, strata = NA_character_, covariates = NA_character_,
    accrual = NA_real_, for_arms = NA_character_
  )
  settings[names(unset)] <- Map(`%||%`, settings[names(unset)], unset)
  arms <- named_arms(settings)
  settings[by_arm_settings] <- lapply(settings[by_arm_settings], by_arm, arms)
  new_table(arm = arms, !!!settings)
}

#' @export
summary.gai_design <- function(object, ...) {
  as.data.frame(object)
}

# A field that is NULL is left out.
design_fields <- function(spec, most = 8, conceal = FALSE) {
  policy <- spec$policy
  if (conceal) {
    policy$args$repeats <- NULL
  }
  labels <- capitalise(label_terms(spec))
  claims <- lapply(c("good", "bad"), spec$rule$claim, spec = spec, most = most)
  fields <- c(
    Outcome = describe_endpoint(spec), Comparison = describe_comparison(spec),
    Baseline = format_setting(spec$baseline), stats::setNames(claims, labels),
    Margin = if (spec$margin > 0) {
      paste(format_setting(spec$margin), "each way, where no label is wrong")
    },
    stats::setNames(
      paste0(
        format_percent(spec$delta, 7), ", which bounds ", describe_error(spec)
      ),
      if (seeks_effect(spec)) "Alpha" else "Delta"
    ),
    Guarantee = spec$outcome$guarantee, spec$rule$fields(spec, most),
    Allocation = describe_part(policy),
    Strata = if (!is.null(spec$strata)) {
      paste0(
        join_words(spec$strata, most),
        if (spec$sites > 1) sprintf(" (%s are expected)", spec$sites)
      )
    },
    `Spare arms` = if (spec$spare_arms > 0) format_count(spec$spare_arms),
    `Least chance` = if (spec$min_prob > 0) {
      paste(format_percent(spec$min_prob), "for every open arm")
    },
    Reviews = if (spec$batch > 1) {
      paste("every", count_places(spec$batch, spec))
    },
    Data = if (spec$totals) "totals only",
    Delay = if (spec$delay > 0) count_places(spec$delay, spec),
    Accrual = describe_accrual(spec),
    Restart = if (spec$restart) "the open arms, after each label",
    `Lost outcomes` = if (drops_lost(spec)) {
      paste0("dropped", if (any(spec$threshold != 0)) {
        ", which assumes that losses do not depend on the outcome"
      })
    },
    Dropout = if (spec$dropout > 0) {
      paste("guessed to be", format_percent(spec$dropout))
    },
    `Cap per arm` = describe_caps(spec, most)
  )
  own <- spec$outcome$fields(spec)
  fields <- c(fields[!names(fields) %in% names(own)], own)
  squish(unlist(c(fields, Stops = describe_stopping(spec))))
}
