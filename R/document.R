# A trial as a document: the plain values that its file holds. ?gai_save
# describes the format.

document_type <- "goodarm trial"

# The fields of a trial that a document holds as they are.
plain_fields <- c(
  "arms", "seed", "run", "truth", "imported", "dropped", "periods", "block",
  "boundaries"
)

document_tables <- c("history", "changes", "log")

trial_document <- function(trial, history = new_history()) {
  with_names <- function(table) {
    table$arm <- trial$arms[table$arm]
    table
  }
  c(trial_header(trial), list(
    history = history, changes = with_names(trial$changes),
    log = with_names(whole_log(trial))
  ))
}

trial_header <- function(trial) {
  design <- fields_of(trial$design, design_settings)
  for (part in c("policy", "rule")) {
    args <- Filter(Negate(is.function), design[[part]]$args)
    design[[part]] <- c(list(name = design[[part]]$name), args)
  }
  c(
    list(type = document_type, format = format_version, design = design),
    fields_of(trial, plain_fields)
  )
}

# NULL for each that is absent.
fields_of <- function(x, names) {
  stats::setNames(unclass(x)[names], names)
}

document_trial <- function(document, call) {
  with_positions <- function(table) {
    table$arm <- match(table$arm, document$arms)
    table
  }
  log <- with_positions(document$log)
  check_parts(
    log = is_sound_log(log),
    history = has_columns(document$history, column_types(new_history())),
    .call = call
  )
  fields <- Filter(Negate(is.null), fields_of(document, plain_fields))
  do.call("new_trial", quote = TRUE, c(fields, list(
    design = document_design(document$design, call), log = log,
    changes = with_positions(document$changes), call = call
  )))
}

# Settings that are newer than the file take their defaults.
document_design <- function(settings, call) {
  for (part in c("policy", "rule")) {
    stored <- settings[[part]]
    args <- stored[names(stored) != "name"]
    if (identical(stored[["name"]], "custom")) {
      args <- list(choose = choose_not_loaded)
    }
    stored <- list(name = stored[["name"]], args = args)
    settings[[part]] <- rebuild(stored, part, call)
  }
  do.call("gai_design", settings, quote = TRUE)
}

# Format 1 wrote null for no limit, and kept no history.
migrate_document <- function(document) {
  if (document$format == 1) {
    document$design[vapply(document$design, is.null, NA)] <- Inf
    document$history <- new_history()
  }
  document
}

choose_not_loaded <- function(arms) {
  fail("argument", c(
    "A saved trial does not hold the function of its custom policy.",
    i = "Load it with {.code gai_load(path, policy = policy_custom(choose))}."
  ), call = NULL)
}
