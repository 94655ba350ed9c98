# Corrections to a participant's covariates.

# Slopes on any values that were known before assignment keep the type I error,
# so a wrong one costs only power. But to make a look again with another is a
# second chance of a label. So a correction that would alter a look is recorded,
# and not applied.
amend_covariates <- function(trial, rows, data, reason, call) {
  values <- read_corrections(trial, rows, data, call)
  looks <- replay(trial)$looks
  held_back <- character()
  for (name in names(values)) {
    old <- log_column(trial, log_name(name), rows)
    for (i in which(!same_cells(old, values[[name]]))) {
      new <- values[[name]][[i]]
      amended <- replace_covariate(trial, name, rows[[i]], new)
      check_covariate_widths(amended, call)
      applies <- isTRUE(all.equal(replay(amended)$looks, looks, 1e-12))
      trial <- add_changes(
        if (applies) amended else trial, "covariate",
        log_column(trial, "arm", rows[[i]]),
        paste0(
          name, " from ", describe(old[[i]]), " to ", describe(new), ": ",
          reason
        ),
        row = rows[[i]], new = as.double(applies)
      )
      if (!applies) {
        held_back <- union(held_back, as_text(log_column(trial, "id", rows[i])))
      }
    }
  }
  if (length(held_back) > 0) {
    caution("covariate", c(
      "A look has already used the covariates of id
      {join_words(quote_cell(held_back))}.",
      i = "The correction is in the trial's record, but the test keeps the old
        value. That can cost power, and keeps the type I error."
    ))
  }
  trial
}

# Those of the design's covariates that `data` has.
read_corrections <- function(trial, rows, data, call) {
  check_data(data, call)
  design <- trial$design
  given <- data_columns(design)
  given <- given[find_names(given, data) %in% as_utf8(names(data))]
  covariates <- setdiff(given, design$strata)
  stay <- "A participant stays in the stratum in which they were randomised."
  if (length(covariates) == 0) {
    fail("argument", c(
      "{.arg data} has none of the design's {.arg covariates}.",
      i = if (length(given) > 0) stay
    ), call = call)
  }
  check_data_shape(data, length(rows), given, call)
  check_same_order(
    data[[find_names("id", data)]], log_column(trial, "id", rows), call
  )
  held <- logged_data(trial)
  design$strata <- intersect(design$strata, given)
  design$covariates <- covariates
  values <- read_columns(data, design, call, held)
  for (name in design$strata) {
    check_rows(
      values[[name]], values[[name]] == held[[name]][rows], name,
      "not the stratum that was given", call, stay
    )
  }
  values[covariates]
}

# A column that has held only NA may turn into text.
replace_covariate <- function(trial, name, row, value) {
  log <- whole_log(trial)
  log[[log_name(name)]][[row]] <- value
  trial$pages <- paginate(log)
  trial
}
