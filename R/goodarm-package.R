#' @keywords internal
#' @importFrom rlang %||% .data caller_arg caller_env
"_PACKAGE"
