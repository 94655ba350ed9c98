# The evidence of goodarm's portfolio and deadline rules, in plain R, for anyone
# who wants to recompute a decision. The section "Test" of gai_protocol() says
# how to work out the excesses, and gives every other argument.
#
# `e` has one test's excesses, in order: a number for each outcome or, against a
# control, a list with those of all the pairs in each block. `weight` is then
# the weight of a pair in each block. The lowest possible excess is -r. Both
# functions return the evidence after each outcome or block. They do not cover
# blocks that are cut into pieces, for an allocation ratio or dropped outcomes.

portfolio_evidence <- function(e, r, gap = NULL, weight = 1) {
  along <- 0:15 / 15
  odds <- sqrt((1 - r) / r)
  smallest <- min(0.0005 / odds, 0.01)
  fraction <- 0.99 * (smallest / 0.99)^(along * (0.55 + 0.45 * along))
  size <- 8 * fraction * odds
  share <- (0.55 + 0.9 * along) * size^ifelse(size < 1, 1.35, -0.5) /
    (1.01 - fraction)^0.4
  if (!is.null(gap)) {
    suited <- max(min(gap / (1 - r), 0.99), smallest)
    nearest <- which.min(abs(log(fraction / suited)))
    fraction[nearest] <- suited
    share[nearest] <- share[nearest] + sum(share)
  }
  evidence <- 0
  for (bet in 1:16) {
    gains <- vapply(e, function(x) sum(log(1 + fraction[bet] * x / r)), 0)
    evidence <- evidence + share[bet] / sum(share) * exp(cumsum(weight * gains))
  }
  evidence
}

# `test` is "good" or "bad". `squashed` says that the excesses come from tanh().
deadline_evidence <- function(e, r, test, cap, alpha, beta, gap, variance,
                              squashed = FALSE, weight = 1) {
  room <- function(mean) max(mean * (1 - mean), 0)
  affordable <- cap / (qnorm(1 - alpha) + qnorm(1 - beta))^2
  widest <- room(if (test == "good") r else r + gap)
  prior_spread <- 4 * (variance + widest)
  prior_n <- max(min(prior_spread / (affordable * gap^2), cap / 4), 8)

  # From the count, sum and sum of squares of the earlier excesses, the evidence
  # so far, and the number of outcomes or pairs that the stake is placed on.
  stake <- function(n, total, squares, wealth, size) {
    mean <- total / max(n, 1)
    spread <- max(squares - total * mean, 0)
    v <- room(r) * (prior_spread + spread) /
      (prior_n * widest + n * room(r + mean))
    if (squashed) {
      seen <- (8 * variance + spread) / (8 + n)
      gap <- gap * (0.25 - seen) / (0.25 - variance)
    }
    caution <- 0.3 * min(1.5 * v / (gap^2 * affordable), 1)^2
    left <- max(cap - n, size)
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
    min(max(in_play * min(aimed, bold / sqrt(size * v)), 0), 0.99 / r)
  }

  weight <- rep_len(weight, length(e))
  n <- total <- squares <- 0
  wealth <- 1
  for (i in seq_along(e)) {
    x <- e[[i]]
    w <- weight[[i]]
    size <- if (n > 0) w * length(x) else 1
    bet <- stake(n, total, squares, wealth[[i]], size)
    wealth[[i + 1]] <- wealth[[i]] * prod(1 + bet * x)^w
    n <- n + w * length(x)
    total <- total + w * sum(x)
    squares <- squares + w * sum(x^2)
  }
  wealth[-1]
}
