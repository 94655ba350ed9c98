# The evidence of goodarm's portfolio and deadline rules, in plain R, for anyone
# who wants to recompute a decision. The section "Test" of gai_protocol() says
# how to work out the excesses, and gives every other argument.
#
# `e` has one test's excesses, in order, with an entry for each outcome or,
# against a control, for each block: a matrix, with a row for each of the arm's
# outcomes there and a column for each of the control's. A dropped outcome is
# NA. The lowest possible excess is -r. If the design declares a ratio, `ratio`
# is the control's share over the arm's. If it drops lost outcomes, `dropout` is
# the share that it expects to lose, which may be 0. Each function returns the
# evidence after each entry.
#
# goodarm saves work on a block with over 16,384 distinct pairs, or over 512
# distinct pieces, by cutting it once at random, or by limiting a piece to 64
# pairs. This script does neither, so there the two agree only roughly.

# An entry's scores `x`, their weights `w`, and how many pairs one is `worth`.
score_block <- function(e, in_pieces) {
  e <- as.matrix(e)
  places <- nrow(e)
  e <- e[rowSums(!is.na(e)) > 0, colSums(!is.na(e)) > 0, drop = FALSE]
  if (nrow(e) > ncol(e)) e <- t(e)
  few <- nrow(e)
  many <- ncol(e)
  if (!in_pieces || few == many) {
    w <- rep(1 / many, length(e))
    return(list(x = c(e), w = w, worth = 1, places = places))
  }
  longer <- many %% few / few
  x <- w <- NULL
  for (more in if (longer > 0) 0:1 else 0) {
    means <- combn(many, many %/% few + more, function(set) {
      rowMeans(e[, set, drop = FALSE])
    })
    share <- if (more == 1) longer else 1 - longer
    x <- c(x, means)
    w <- c(w, rep(share * few / length(means), length(means)))
  }
  list(x = x, w = w, worth = 2 * many / (few + many), places = places)
}

portfolio_evidence <- function(e, r, gap = NULL, ratio = NULL, dropout = NULL) {
  blocks <- lapply(e, score_block, length(c(ratio, dropout)) > 0)
  worth <- if (is.null(ratio)) 1 else 2 * max(ratio, 1) / (ratio + 1)
  along <- 0:15 / 15
  odds <- sqrt((1 - r) / r)
  smallest <- min(0.0005 / odds, 0.01)
  fraction <- 0.99 * (smallest / 0.99)^(along * (0.55 + 0.45 * along))
  size <- 8 * fraction * odds / worth
  share <- (0.55 + 0.9 * along) * size^ifelse(size < 1, 1.35, -0.5) /
    (1.01 - fraction)^0.4
  if (!is.null(gap)) {
    suited <- max(min(worth * gap / (1 - r), 0.99), smallest)
    nearest <- which.min(abs(log(fraction / suited)))
    fraction[nearest] <- suited
    share[nearest] <- share[nearest] + sum(share)
  }
  evidence <- 0
  for (bet in 1:16) {
    gains <- vapply(blocks, function(block) {
      sum(block$w * log(1 + fraction[bet] * block$x / r))
    }, 0)
    evidence <- evidence + share[bet] / sum(share) * exp(cumsum(gains))
  }
  evidence
}

# The portfolio for a known SD.
mixture_evidence <- function(e, gap = NULL, ratio = NULL, dropout = NULL) {
  blocks <- lapply(e, score_block, length(c(ratio, dropout)) > 0)
  total <- cumsum(vapply(blocks, function(block) sum(block$w * block$x), 0))
  n <- cumsum(vapply(blocks, function(block) sum(block$w), 0))
  stake <- 8 / sqrt(2)^(0:31)
  share <- (4 * stake)^ifelse(4 * stake < 1, 1.35, -0.5)
  if (!is.null(gap)) {
    nearest <- which.min(abs(log(stake / (4 * gap))))
    stake[nearest] <- 4 * gap
    share[nearest] <- share[nearest] + sum(share)
  }
  c(exp(outer(total, stake) - outer(n, stake^2 / 8)) %*% share) / sum(share)
}

# `test` is "good" or "bad". `squashed` says that the excesses come from tanh().
# With a known SD, `r` is Inf.
deadline_evidence <- function(e, r, test, cap, alpha, beta, gap, variance,
                              squashed = FALSE, ratio = NULL, dropout = NULL) {
  # The pairs that one of the arm's places is expected to be worth.
  yield <- if (is.null(ratio)) 1 else 2 * ratio / (ratio + 1)
  if (!is.null(dropout)) {
    yield <- yield * (1 - dropout)^(if (is.matrix(e[[1]])) 1.5 else 1)
  }
  known <- is.infinite(r)
  room <- function(mean) max(mean * (1 - mean), 0)
  affordable <- yield * cap / (qnorm(1 - alpha) + qnorm(1 - beta))^2
  widest <- room(if (test == "good") r else r + gap)
  prior_spread <- 4 * (variance + widest)
  prior_n <- max(min(prior_spread / (affordable * gap^2), yield * cap / 4), 8)

  # From the count, sum and sum of squares of the earlier excesses, the evidence
  # so far, the pairs that the stake is placed on, and those still to come.
  stake <- function(n, total, squares, wealth, size, later) {
    mean <- total / max(n, 1)
    spread <- max(squares - total * mean, 0)
    v <- room(r) * (prior_spread + spread) /
      (prior_n * widest + n * room(r + mean))
    if (known) {
      v <- variance
    } else if (squashed) {
      seen <- (8 * variance + spread) / (8 + n)
      gap <- gap * (0.25 - seen) / (0.25 - variance)
    }
    caution <- 0.3 * min(1.5 * v / (gap^2 * affordable), 1)^2
    left <- size + later
    if (test == "good") {
      easing <- 0.6 * max(1 - 4 * size / left, 0)
      bold <- sqrt(2 * max(-log(alpha * wealth), 0) + easing^2) - easing
      haste <- 1.25
      in_play <- 1
    } else if (wealth > caution) {
      bold <- sqrt(2 * max(log((1 / beta - caution) / (wealth - caution)), 0))
      haste <- 1
      in_play <- 1 - caution / wealth
    } else {
      return(0)
    }
    aimed <- max((1 - caution) * gap / v, haste * bold / sqrt(left * v))
    max(in_play * min(aimed, bold / sqrt(size * v)), 0)
  }

  n <- total <- squares <- used <- 0
  wealth <- 1
  for (block in lapply(e, score_block, length(c(ratio, dropout)) > 0)) {
    x <- block$x
    w <- block$w
    now <- wealth[[length(wealth)]]
    # The first stake takes its block for one score.
    size <- block$worth * if (n > 0) max(sum(w), 1) else 1
    later <- yield * max(cap - used - if (n > 0) block$places else 1, 0)
    bet <- block$worth * stake(n, total, squares, now, size, later)
    gain <- if (known) exp(bet * x - bet^2 / 8) else 1 + min(bet, 0.99 / r) * x
    wealth <- c(wealth, now * prod(gain^w))
    used <- used + block$places
    n <- n + sum(w)
    total <- total + sum(w * x)
    squares <- squares + sum(w * (x^2 + (block$worth - 1) * (x - total / n)^2))
  }
  wealth[-1]
}
