# A trial as a document: the plain values that its file holds. ?gai_save
# describes the format.

document_type <- "goodarm trial"

trial_document <- function(trial) {
  design <- unclass(trial$design)[design_settings]
  for (part in c("policy", "rule")) {
    args <- as.list(part_parameters(design[[part]]))
    design[[part]] <- c(list(name = design[[part]]$name), args)
  }
  design[vapply(design, identical, NA, Inf)] <- list(NULL)
  with_names <- function(table) {
    table$arm <- trial$arms[table$arm]
    table
  }
  list(
    type = document_type, format = format_version, design = design,
    arms = trial$arms, seed = trial$seed, run = trial$run,
    truth = trial[["truth"]], imported = trial$imported,
    dropped = trial$dropped,
    changes = with_names(trial$changes), log = with_names(whole_log(trial))
  )
}

document_trial <- function(document, call) {
  design <- document$design
  design[vapply(design, is.null, NA)] <- Inf
  for (part in c("policy", "rule")) {
    args <- design[[part]][names(design[[part]]) != "name"]
    if (identical(design[[part]]$name, "custom")) {
      args <- list(choose = choose_not_loaded)
    }
    stored <- list(name = design[[part]]$name, args = args)
    design[[part]] <- rebuild(stored, part, call)
  }
  with_positions <- function(table) {
    table$arm <- match(table$arm, document$arms)
    table
  }
  check_parts(log = is_sound_log(with_positions(document$log)), .call = call)
  new_trial(
    check_design(new_object(design, "gai_design"), call = call),
    document$arms, document$seed,
    log = with_positions(document$log),
    changes = with_positions(document$changes), run = document$run,
    truth = document[["truth"]], imported = document$imported,
    dropped = document$dropped, call = call
  )
}

choose_not_loaded <- function(arms) {
  fail("argument", c(
    "A saved trial does not hold the function of its custom policy.",
    i = "Load it with {.code gai_load(path, policy = policy_custom(choose))}."
  ), call = NULL)
}

# Of the values and not the text, so that re-indenting a file or changing its
# line ends does no harm. Saved files depend on every detail of it.
document_checksum <- function(document) {
  path <- tempfile()
  on.exit(unlink(path))
  writeBin(value_bytes(document), path)
  unname(tools::md5sum(path))
}

value_bytes <- function(x) {
  if (is.list(x)) {
    x <- x[order(as.character(names(x)), method = "radix")]
    unlist(lapply(x, value_bytes), use.names = FALSE)
  } else if (is.character(x)) {
    writeBin(enc2utf8(replace(x, is.na(x), "")), raw(), useBytes = TRUE)
  } else {
    # NA has no fixed bits, and adding zero turns -0 into 0.
    numbers <- replace(as.double(x), is.na(x), Inf) + 0
    writeBin(numbers, raw(), endian = "little")
  }
}
