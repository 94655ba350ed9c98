# What a trial's log holds of its participants' strata and covariates.

# The columns that a design asks for. A log keeps each under log_name(): as text
# if it is one of the strata, and otherwise as numbers or text, with NA allowed.
data_columns <- function(design) {
  unique(c(character(), design$strata, design[["covariates"]]))
}

log_name <- function(column) {
  sprintf("data:%s", column)
}

# Those columns of the log, under the user's names.
logged_data <- function(trial, rows = NULL) {
  columns <- rlang::set_names(data_columns(trial$design))
  lapply(columns, function(name) log_column(trial, log_name(name), rows))
}

is_stratified <- function(trial) {
  !is.null(trial$pages[[1]][["stratum"]])
}

# The arms of the places left in each stratum's block. No strata count as one.
open_blocks <- function(trial) {
  block <- trial[["block"]]
  if (is.list(block)) block else list(as.double(block))
}

logged_covariates <- function(trial) {
  names <- rlang::set_names(as.character(trial$design$covariates))
  lapply(names, function(name) log_column(trial, log_name(name)))
}

# The columns that each covariate takes.
covariate_widths <- function(trial) {
  vapply(logged_covariates(trial), function(x) {
    if (is.character(x)) length(covariate_levels(x)) else 1
  }, 0)
}
