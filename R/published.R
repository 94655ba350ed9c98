#' The paper's published results
#'
#' All 83 rows of the three result tables in Cho, Meier, Gan and Kallus (2025).
#' Each gives means and standard deviations over 200 runs, with a threshold of
#' 0.5 and `delta = 0.05`. `vignette("reproduction")` sets the package's results
#' beside them.
#'
#' @format A data frame with 83 rows:
#' \describe{
#'   \item{table}{`"main"`, `"stopping_ablation"` or `"oracle_ablation"`. A
#'     method that stands in several tables has the same figures in each.}
#'   \item{instance, arms, reward}{`"synthetic"`, with the arguments of
#'     [instance_synthetic()], or `"dose_finding"`.}
#'   \item{policy, rule}{The names that follow `policy_` and `rule_` in the
#'     constructors.}
#'   \item{first_good, second_good, stop, regret}{Means of the metrics in
#'     [summary.gai_sims()]. The dose-finding study has no second good arm.}
#'   \item{first_good_sd, second_good_sd, stop_sd, regret_sd}{Their standard
#'     deviations.}
#' }
#' @source Brian Cho, Dominik Meier, Kyra Gan and Nathan Kallus (2025). Reward
#'   Maximization for Pure Exploration: Minimax Optimal Good Arm Identification
#'   for Nonparametric Multi-Armed Bandits. *AISTATS 2025*.
#' @examples
#' subset(published_results, instance == "dose_finding", c(policy, rule, stop))
"published_results"
