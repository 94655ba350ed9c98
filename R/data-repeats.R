# Outcomes that would be counted twice, or many that would be counted once.

is_id_name <- function(names) {
  person <- "patient|participant|subject|subj|usubj|user|visitor|record"
  grepl(sprintf("^(?:(?:%s) ?)?id$", person), name_words(names), perl = TRUE)
}

# Ids may start afresh in each arm and period, or be the arm's own.
suspect_repeated_ids <- function(rows, request) {
  column <- match(TRUE, is_id_name(names(request$data)))
  id <- if (!is.na(column)) request$data[[column]]
  if (!is_identifier(id) || !anyDuplicated(id)) {
    return()
  }
  id <- id[rows$row]
  group <- combine_codes(rows[intersect(c("arm", "period"), names(rows))])
  person <- combine_codes(list(group, unclass(id)))
  again <- duplicated(person) & !is.na(id) & !unclass(id) %in% ""
  if (any(again) && max(person) > max(group)) {
    suspect("repeats", c(
      "{.field {names(request$data)[[column]]}} is repeated within an arm, in
       {name_rows(rows$row[again])}.",
      x = "The repeated ids are
           {join_words(quote_cell(as_text(unique(id[again]))))}.",
      i = "Each row counts as a new participant. Keep one row for each, as
           {.code unique(data)} does for rows that were pasted twice."
    ), "the rows are different participants", request$accept)
  }
}

# Exports that overlap repeat whole rows, with their dates. By chance, only
# some of the rows that share an arm and a date would agree.
suspect_repeated_counts <- function(rows, value, request) {
  labels <- setdiff(names(request$data), unlist(request$columns[-1]))
  labels <- Filter(is_label_column, as.list(request$data)[labels])
  when <- c(request$period, names(find_date_columns(request$data)))
  if (length(when) == 0 && !any(is_id_name(names(labels)))) {
    return()
  }
  weighted <- request$columns$shape == "weights"
  labels <- take_rows(labels, rows$row)
  cell <- combine_codes(c(labels, if (weighted) list(value)))
  again <- duplicated(cell) & rows$n > 0
  copy <- duplicated(combine_codes(list(cell, value, rows$n)))
  if (sum(again) > 1 && all(copy[again])) {
    suspect("repeats", c(
      "Earlier rows are repeated exactly in {name_rows(rows$row[again])}.",
      i = "Their outcomes count twice. If they were pasted twice, use
           {.code unique(data)}."
    ), "they are new outcomes", request$accept)
  }
}

is_label_column <- function(x) {
  is.atomic(x) && is.null(dim(x))
}

# `total` is the sum of each row's outcomes.
suspect_totals <- function(rows, total, request) {
  arms <- length(request$arms)
  by_arm <- list(sum_by(rows$n, rows$arm, arms), sum_by(total, rows$arm, arms))
  whole_arm <- adds_up_others(by_arm[[1]], by_arm[[2]], rep(1L, arms)) &
    !request$arms_are_declared
  own_arm <- adds_up_others(rows$n, total, rows$arm)
  candidates <- c(
    lapply(which(whole_arm), function(arm) list(rows$arm == arm, by_arm[[1]])),
    lapply(which(own_arm), function(position) {
      own <- rows$arm == rows$arm[[position]]
      list(seq_along(own) == position, rows$n[own])
    })
  )
  found <- Filter(function(candidate) {
    is_unplanned(candidate[[2]]) ||
      has_total_word(request$data, rows$row[candidate[[1]]])
  }, candidates)
  if (length(found) > 0) {
    found <- Reduce(`|`, lapply(found, `[[`, 1))
    suspect("totals", c(
      "The counts in {name_rows(rows$row[found])}
       ({.val {request$arms[unique(rows$arm[found])]}}) add up the others.",
      i = "Totals would be taken for new outcomes, or for another arm. Delete
           them."
    ), "that is chance", request$accept)
  }
}

# Whether each element is the sum of two or more others in its group.
adds_up_others <- function(n, total, group) {
  sums <- function(x) sum_by(x, group, max(0, group))[group]
  total[is.na(total)] <- 0
  n > 0 & 2 * n == sums(n) & sums(n > 0) > 2 &
    abs(2 * total - sums(total)) <= 1e-9 * abs(total)
}

# Sizes such as 100, 100 and 200 add up by design, and small ones by chance.
is_unplanned <- function(sizes) {
  sizes <- sizes[sizes > 0]
  max(sizes) >= 100 && any(sizes %% min(sizes) != 0) && any(sizes %% 5 != 0)
}

has_total_word <- function(data, rows) {
  text <- Filter(function(x) is.character(x) || is.factor(x), as.list(data))
  cells <- unlist(lapply(text, function(x) unique(as.character(x[rows]))))
  words <- paste0(
    "\\b(all|both|(sub)?tota+l\\w*|sum\\w*|overall|combined|pooled|every\\w*|",
    "alle|\\w*gesamt\\w*|tous|todos|ensemble)\\b"
  )
  any(grepl(words, name_words(cells)))
}

suspect_hidden_counts <- function(rows, request) {
  used <- c(request$columns$outcome, request$order_by, request$period)
  name <- find_size_column(request$data, used)
  if (is.null(name)) {
    return()
  }
  suspect("counts", c(
    "The rows look like rates or values with their counts in {.field {name}},
     but each was taken as one outcome.",
    i = "For rates, add a column {.field successes} (the rate times the count)
         and pass {.code successes = \"successes\", n = {describe(name)}}.",
    i = "If each value occurred that many times, pass
         {.code weights = {describe(name)}}."
  ), "each row is one participant", request$accept)
}

# A column such as `n` says that each row stands for many participants.
find_size_column <- function(data, used) {
  words <- paste0(
    "^(n|count|freq|frequency|trials|sample size|denominator|",
    "(n |number of )?(patients|participants|subjects|visitors|users|people))$"
  )
  named <- grepl(words, name_words(names(data))) & !names(data) %in% used
  Find(function(name) holds_sizes(data[[name]]), names(data)[named])
}

# Whole numbers, other than a numbering of the rows.
holds_sizes <- function(x) {
  if (!is_identifier(x)) {
    return(FALSE)
  }
  text <- gsub_bytes("[, ]", "", as_text(unique(x[!is.na(x)])))
  all(sheet_matches(text, "^\\d+$")) && max(0, as.double(text)) > length(text)
}
