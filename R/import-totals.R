# Rows and arms that add up others: totals and subtotals.

suspect_totals <- function(rows, request) {
  single <- is.null(rows[["n"]])
  if (single && length(request$arms) < 3) {
    return()
  }
  rows$n <- rows[["n"]] %||% as.double(!is.na(rows$outcome))
  rows <- take_rows(rows, rows$n > 0)
  if (length(rows$row) < 3) {
    return()
  }
  rows$total <- rows$successes %||% (rows$n * dense_ranks(rows$outcome))
  found <- logical(length(rows$row))
  if (!single) {
    labels <- Filter(anyDuplicated, take_rows(request$others, rows$row))
    labels <- lapply(utils::head(labels, 6), function(x) match(x, x))
    # The rows of a table with weights add up only as whole sets of outcomes.
    cell <- seq_along(rows$row)
    if (is.null(rows$successes)) {
      cell <- combine_codes(c(rows["arm"], labels))
    }
    labels <- c(labels, if (length(request$period) > 1) rows["period"])
    by_arm <- lapply(labels, function(x) combine_codes(list(rows$arm, x)))
    groupings <- unique(c(by_arm, list(rows$arm), labels, list(rows$arm * 0L)))
    found <- find_totals(rows, cell, groupings, request)
  }
  rest <- take_rows(rows, !found)
  found[!found] <- find_totals(
    rest, match(rest$arm, unique(rest$arm)), list(rest$arm * 0L), request
  )
  if (any(found)) {
    suspect("totals", c(
      "The counts in {name_rows(rows$row[found])}
       ({.val {request$arms[unique(rows$arm[found])]}}) add up other rows.",
      i = "Totals would be taken for new outcomes, or for another arm. Delete
           them."
    ), "that is chance", request$accept)
  }
}

# Whether each row is in a `cell` that adds up other cells of its group, under
# any of the `groupings`. Subtotals are set aside as they are found, which
# brings a grand total to light.
find_totals <- function(rows, cell, groupings, request) {
  first <- which(!duplicated(cell))
  cells <- lapply(rows[c("n", "total")], count_by, cell)
  cells$arm <- rows$arm[first]
  cells$control <- request$spec$arms$control[cells$arm]
  cells$real <- cells$control | request$arms_are_declared
  # A total's variance, were each outcome 0 or 1, or its value's rank.
  rate <- (cells$total + 0.5) / (cells$n + 1)
  cells$variance <- cells$n * if (is.null(rows$successes)) {
    stats::cov.wt(cbind(rows$total / rows$n), rows$n, method = "ML")$cov[[1]]
  } else {
    rate * (1 - rate)
  }
  found <- logical(length(first))
  repeat {
    before <- sum(found)
    for (group in take_rows(groupings, first)) {
      for (sums in list(sums_of_rest, sums_beside, sums_anywhere)) {
        left <- which(!found & tabulate(group + 1L)[group + 1L] > 2)
        left <- left[order(group[left])]
        part <- take_rows(cells, left)
        part$group <- cumsum(!duplicated(group[left]))
        found[left[if (length(left) > 2) sure_totals(part, sums(part))]] <- TRUE
      }
    }
    if (sum(found) == before) {
      return(found[cell])
    }
  }
}

# The cells that equal one of their `sums` in both size and total, if chance
# would give so many matches less than once in 200. Near misses show how likely
# a match is. Sizes that add up by design say nothing, and are allowed a chance
# of 1 in 20. A group's last cell is the likeliest to be its total.
sure_totals <- function(cells, sums) {
  near <- abs(sums$n - cells$n[sums$cell]) < 6 * sqrt(cells$n[sums$cell])
  sums <- take_rows(sums, which(near & sums$parts > 1))
  if (!any(sums$total == cells$total[sums$cell])) {
    return(integer())
  }
  mixed <- cells$group[cells$arm != cells$arm[match(cells$group, cells$group)]]
  # A handful of like outcomes would match some sum in most tables.
  exempt <- (cells$real & cells$group %in% mixed) |
    (cells$n < 30 & cells$variance < 2)
  sums <- take_rows(sums, !exempt[sums$cell])
  own <- take_rows(cells, sums$cell)
  same_size <- sums$n == own$n
  same <- same_size & sums$total == own$total
  by_size <- stats::dnorm(sums$n, own$n, sqrt(2 * own$n))
  by_size[same_size & !same] <- 1
  if (are_planned(cells$n)) {
    by_size[same_size] <- 0.1
  }
  by_total <- stats::dnorm(sums$total, own$total, sqrt(2 * own$variance))
  is_last <- !duplicated(cells$group, fromLast = TRUE)[sums$cell]
  # Where outcomes hardly vary, that approximation is too low.
  chance <- ifelse(own$variance < 2, 1, by_total / ifelse(is_last, 4, 1))
  expected <- sum(by_size * chance)
  found <- unique(sums$cell[same])
  found[stats::ppois(length(found) - 1, expected, lower.tail = FALSE) < 0.005]
}

# These list sums that a `cell` might be: their `n`, `total` and number of
# `parts`. First, the rest of its group, with and without the control.
sums_of_rest <- function(cells) {
  rest <- function(counted) {
    values <- list(n = cells$n, total = cells$total, parts = 1)
    c(list(cell = seq_along(cells$n)), lapply(values, function(x) {
      x <- x * counted
      count_by(x, cells$group)[cells$group] - x
    }))
  }
  sums <- rest(rep(TRUE, length(cells$n)))
  if (any(cells$control)) Map(c, sums, rest(!cells$control)) else sums
}

# The cells just below it, and those just above.
sums_beside <- function(cells) {
  cell <- seq_along(cells$n)
  above <- sums_of_runs(take_rows(cells, rev(cell)), cell, cell + 1L)
  above$cell <- rev(cell)[above$cell]
  Map(c, sums_of_runs(cells, cell, cell + 1L), above)
}

# Any run of cells, for as many of the largest as time allows. In a few small
# groups, any set of cells.
sums_anywhere <- function(cells) {
  sizes <- tabulate(cells$group)
  if (max(sizes) > 9 || sum(sizes * 2^sizes) > 2e4) {
    cell <- order(-cells$n)
    cell <- cell[cumsum(as.double(sizes[cells$group[cell]])) <= 2e5]
    group <- cells$group[cell]
    start <- sequence(sizes[group], from = match(group, cells$group))
    return(sums_of_runs(cells, rep(cell, sizes[group]), start))
  }
  sums <- lapply(rows_by(cells$group, length(sizes)), function(own) {
    bits <- 2^(seq_along(own) - 1)
    sets <- outer(seq_len(sum(bits)), bits, `%/%`) %% 2
    absent <- which(sets == 0, arr.ind = TRUE)
    sums <- sets %*% cbind(cells$n[own], cells$total[own], 1)
    cbind(own[absent[, 2]], sums[absent[, 1], , drop = FALSE])
  })
  sums <- as.data.frame(do.call(rbind, sums))
  rlang::set_names(as.list(sums), c("cell", "n", "total", "parts"))
}

# The run from each `start` that comes nearest to its `cell` in size.
sums_of_runs <- function(cells, cell, start) {
  n <- c(0, cumsum(cells$n))
  total <- c(0, cumsum(cells$total))
  end <- findInterval(n[start] + cells$n[cell], n[-1] - cells$n / 2)
  sums <- list(
    cell = cell, n = n[end + 1] - n[start],
    total = total[end + 1] - total[start], parts = end - start + 1
  )
  group <- cells$group
  inside <- group[start] == group[cell] & group[pmax(end, 1)] == group[cell]
  take_rows(sums, which(inside & (cell < start | cell > end)))
}
