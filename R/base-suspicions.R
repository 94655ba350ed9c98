#' Warnings about data
#'
#' Some data run without error and still give a wrong label. Where that looks
#' likely, goodarm warns, names the rows and says what to do. On honest data the
#' tests among these warnings together fire less than 1% of the time, or about
#' 5% where sizes add up by design, as in 2:1:1. Silence is no proof: a few rows
#' cannot show how they were sorted, and totals hide when they were gathered.
#'
#' @section What the checks read:
#' * **Times** are `order_by`, any column of dates that span under ten years
#'   (unlike dates of birth), also as Unix times or a spreadsheet's numbers, and
#'   any number that the arms share and that rises with the rows, such as a day.
#'   Failing those, the rows' order stands for time. Rows that are listed arm by
#'   arm show only each arm's total. A split that differs between sites is not
#'   looked for: name the site in `period`.
#' * **People** are in a column such as `id` or `user_id`, or in any column of
#'   many codes that recur and keep to an arm. Ids that count from 1 down each
#'   arm's rows are taken for a numbering.
#' * **Totals** are found by arithmetic, whatever they are called: a row's size
#'   and successes are both the sum of other rows', where chance would seldom
#'   make them so. A single small subtotal in a long table can be missed. The
#'   control, or an arm declared in `arms`, is never a total of other arms.
#' * **The split** is checked under a policy that fixes it, such as
#'   [policy_uniform()] or [policy_blocks()], over the time that each arm ran.
#'   With no control an uneven split does no harm, and is not checked.
#' * **Sorting** is judged within the design's `strata`, so rows may be listed
#'   site by site. If the site is only a column, the warning names it.
#' * **Means** given with `weights` are refused if an arm has one value in each
#'   period, and chance cannot explain that. You get a warning if the column's
#'   name begins with "mean" or "average", or if its values are not those of a
#'   scale and either lie close together or are not shared between arms. Means
#'   that were rounded to whole numbers can be missed.
#' * **Late conversions** are looked for with `cumulative = TRUE`. A total that
#'   adds more successes than visitors is refused. You get a warning if the rate
#'   among new visitors climbs as a delay would make it. A rate that really rose
#'   by half, steadily or just after the first period, looks the same. A delay
#'   of less than a period, or one in small counts, is often missed.
#' * **Variation** between an arm's periods, or between its rows of counts, is
#'   checked only if there is no control. The warning gives the variance between
#'   them as a multiple of what chance allows: for counts, Pearson's chi-squared
#'   over its degrees of freedom. It must be over 1.25 and well beyond chance.
#'
#' @section Warnings about data:
#' Each has the class `goodarm_warning_<kind>`. Once you have looked into one
#' and know it to be harmless, name its kind in `accept`.
#'
#' | Kind | Suspicion |
#' |---|---|
#' | `order` | An arm's outcomes look sorted, or its dates are out of order |
#' | `changed` | Rows are not as they were in the `previous` analysis |
#' | `repeats` | A person has several rows, or counts were pasted twice |
#' | `totals` | A row or an arm adds up others |
#' | `counts` | Rows taken as single outcomes have a column of counts |
#' | `means` | Rows given with `weights` look like means or rates |
#' | `late` | Running totals include conversions by earlier visitors |
#' | `variation` | With no control, lots or days vary more than chance allows |
#' | `looks` | One group of outcomes passes over a planned look |
#' | `scale` | Values are in another unit, or a mean was given as a difference |
#' | `missing` | Rows were dropped, or declared missing by their file |
#' | `lost` | An outcome was written off after later ones were known |
#' | `period` | An arm and the control did not run together |
#' | `split` | The arms' sizes are not the design's (sample-ratio mismatch) |
#' | `control` | More outcomes lack a control than chance explains |
#' | `skew` | Outcomes lack the symmetry or the shift that a label needs |
#' | `spread` | An SD is far from the guess, or from the control's |
#' | `few` | The data are too few for a guarantee that needs large samples |
#' | `status` | Events and censored times look swapped |
#' | `pilot` | An arm's pilot data show too little variation |
#'
#' Only one changes the analysis. If the outcomes look sorted, and the data's
#' one column of dates undoes that, the rows are taken in date order.
#' `accept = "order"` keeps them as they stand.
#'
#' @param accept Optionally, a character vector: the kinds of
#'   [warning about data][suspicions] not to give.
#' @name suspicions
#' @examples
#' design <- gai_design(0.5, rule = rule_portfolio())
#' data <- data.frame(arm = "a", outcome = c(1, 0, NA, 1))
#' gai_analyze(design, data, missing = "drop", accept = "missing")
NULL

suspicion_kinds <- c(
  "order", "repeats", "totals", "counts", "scale", "missing", "lost", "period",
  "split", "control", "skew", "spread", "pilot", "means", "late", "variation",
  "changed", "looks",
  "few", "status"
)

check_accept <- function(accept, call = caller_env()) {
  if (!is.null(accept) && !is.character(accept)) {
    fail_argument(accept, "a character vector", "accept", call)
  }
  kinds <- toString(encodeString(suspicion_kinds, quote = "\""))
  must <- paste0("kinds of warning (", kinds, ")")
  check_each(accept, accept %in% suspicion_kinds, must, "accept", call)
  accept
}

# `harmless` completes "If ..., `accept` stops this warning".
suspect <- function(kind, message, harmless, accept, env = caller_env()) {
  if (!kind %in% accept) {
    silencer <- sprintf(
      "If %s, {.code accept = \"%s\"} stops this warning.", harmless, kind
    )
    caution(kind, c(message, i = silencer), env)
  }
  invisible(TRUE)
}

# "row 4", "rows 4 and 9", "rows 11 to 30".
name_rows <- function(rows) {
  rows <- sort(as.integer(rows))
  last <- length(rows)
  if (last > 2 && rows[[last]] - rows[[1]] == last - 1) {
    return(paste("rows", rows[[1]], "to", rows[[last]]))
  }
  paste(if (last == 1) "row" else "rows", join_words(rows, most = 5))
}
