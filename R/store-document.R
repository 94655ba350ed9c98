# A trial as a document: the plain values that its file holds. ?gai_save
# describes the format.

document_type <- "goodarm trial"

# The fields of a trial that a document holds as they are.
plain_fields <- c(
  "arms", "seed", "run", "truth", "imported", "dropped", "periods", "block",
  "boundaries", "levels", "caps_control", "earlier_looks"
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
  c(
    list(type = document_type, format = format_version),
    list(design = design_document(trial$design)),
    fields_of(trial, plain_fields)
  )
}

design_document <- function(design) {
  design <- fields_of(design, design_settings)
  for (part in stored_parts(design)) {
    args <- Filter(Negate(is.function), design[[part]]$args)
    design[[part]] <- c(list(name = design[[part]]$name), args)
  }
  design
}

# The names of the settings in which two designs differ.
differing_settings <- function(design, other) {
  hashes <- lapply(list(design, other), function(design) {
    vapply(design_document(design), value_hash, "")
  })
  names(which(hashes[[1]] != hashes[[2]]))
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
  for (part in stored_parts(settings)) {
    stored <- settings[[part]]
    args <- stored[names(stored) != "name"]
    if (identical(stored[["name"]], "custom")) {
      args <- list(choose = choose_not_loaded)
    }
    stored <- list(name = stored[["name"]], args = args)
    settings[[part]] <- rebuild(stored, part, call)
  }
  remake_design(settings)
}

stored_parts <- function(settings) {
  c("policy", "rule", if (!is.null(settings[["outcome"]])) "outcome")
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

# A document's checksum is of its values and not its text, so that re-indenting
# a file, sorting its keys or changing its line ends does no harm. Saved files
# depend on every detail from here on.
document_checksum <- function(document) {
  if (document$format == 1) {
    cli::hash_raw_md5(value_bytes(document))
  } else {
    value_hash(document)
  }
}

# Covers the names, the kinds and the shape as well as the values. Hashing by
# the page avoids large copies.
value_hash <- function(x) {
  x <- sort_fields(x)
  kind <- if (is.numeric(x)) "number" else typeof(x)
  parts <- if (is.list(x)) {
    vapply(x, value_hash, "")
  } else {
    vapply(page_spans(length(x)), function(rows) page_hash(x[rows]), "")
  }
  cli::hash_raw_md5(value_bytes(c(kind, names(x), parts)))
}

page_hash <- function(x) {
  absent <- if (anyNA(x)) which(is.na(x))
  cli::hash_raw_md5(c(value_bytes(c(length(absent), absent)), value_bytes(x)))
}

# The positions 1, ..., `rows`, a page at a time.
page_spans <- function(rows) {
  lapply(seq_len(ceiling(rows / page_rows)), function(page) {
    seq((page - 1) * page_rows + 1, min(page * page_rows, rows))
  })
}

value_bytes <- function(x) {
  if (is.list(x)) {
    return(unlist(lapply(sort_fields(x), value_bytes), use.names = FALSE))
  }
  # NA has no fixed bits.
  if (anyNA(x)) {
    x[is.na(x)] <- if (is.character(x)) "" else Inf
  }
  if (is.character(x)) {
    writeBin(enc2utf8(as.vector(x)), raw(), useBytes = TRUE)
  } else {
    # Adding zero turns -0 into 0.
    writeBin(as.double(x) + 0, raw(), endian = "little")
  }
}

sort_fields <- function(x) {
  if (is.list(x) && !is.null(names(x))) {
    x <- x[order(names(x), method = "radix")]
  }
  x
}
