# A headless Chromium, driven over WebDriver, and a planner for it to visit.
# Both listen on the loopback address, and end with the test that started them.

# In CI a missing browser is a failure, not a reason to skip.
skip_unless_browser <- function() {
  packages <- c("shiny", "bslib", "callr", "curl", "jsonlite")
  ready <- c(
    vapply(packages, requireNamespace, NA, quietly = TRUE),
    chromium = nzchar(Sys.which("chromium")),
    chromedriver = nzchar(Sys.which("chromedriver")),
    "an installed goodarm" = nzchar(system.file("Meta", package = "goodarm"))
  )
  if (!all(ready)) {
    give_up <- if (Sys.getenv("CI") == "true") stop else testthat::skip
    give_up(paste("needs", toString(names(ready)[!ready])))
  }
}

# The first value of `probe()` that is neither NULL nor FALSE.
wait_for <- function(probe, what, seconds = 60) {
  deadline <- Sys.time() + seconds
  repeat {
    value <- probe()
    if (!is.null(value) && !isFALSE(value)) {
      return(value)
    }
    if (Sys.time() > deadline) {
      stop("Gave up waiting for ", what, ".", call. = FALSE)
    }
    Sys.sleep(0.05)
  }
}

# Each server picks a free port, and says which in its log.
logged_match <- function(log, pattern) {
  wait_for(what = pattern, function() {
    lines <- if (file.exists(log)) readLines(log, warn = FALSE)
    found <- regmatches(lines, regexpr(pattern, lines, perl = TRUE))
    if (length(found) > 0) found[[1]]
  })
}

local_planner <- function(design = NULL, env = parent.frame()) {
  log <- withr::local_tempfile(.local_envir = env)
  app <- callr::r_bg(
    function(design) {
      options(goodarm.threads = 1)
      shiny::runApp(goodarm::gai_planner(design), launch.browser = FALSE)
    },
    list(design),
    stdout = log, stderr = "2>&1", supervise = TRUE
  )
  withr::defer(app$kill(), env)
  logged_match(log, "(?<=Listening on )http://127\\.0\\.0\\.1:[0-9]+")
}

local_browser <- function(env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  log <- file.path(folder, "driver.log")
  driver <- callr::process$new(
    Sys.which("chromedriver"), "--port=0",
    stdout = log, stderr = "2>&1", cleanup_tree = TRUE, supervise = TRUE
  )
  withr::defer(driver$kill_tree(), env)
  port <- logged_match(log, "(?<=successfully on port )[0-9]+")
  browser <- list(url = paste0("http://127.0.0.1:", port), downloads = folder)
  flags <- c(
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update",
    "--disable-sync", "--disable-dev-shm-usage", "--window-size=1366,800",
    paste0("--user-data-dir=", file.path(folder, "profile")),
    if (Sys.info()[["effective_user"]] == "root") "--no-sandbox"
  )
  session <- webdriver(browser, "session", list(capabilities = list(
    alwaysMatch = list("goog:chromeOptions" = list(
      binary = unname(Sys.which("chromium")), args = flags,
      prefs = list(download.default_directory = folder)
    ))
  )))
  browser$url <- paste0(browser$url, "/session/", session$sessionId)
  withr::defer(close_browser(browser), env)
  browser
}

# If this fails, the browser still ends with its driver.
close_browser <- function(browser) {
  handle <- curl::new_handle(
    customrequest = "DELETE", timeout = 10, noproxy = "*"
  )
  try(curl::curl_fetch_memory(browser$url, handle), silent = TRUE)
}

# A POST if there is a `body`, and otherwise a GET.
webdriver <- function(browser, path, body = NULL) {
  handle <- curl::new_handle(timeout = 60, noproxy = "*")
  if (!is.null(body)) {
    json <- jsonlite::toJSON(body, auto_unbox = TRUE)
    curl::handle_setopt(handle, postfields = charToRaw(enc2utf8(json)))
    curl::handle_setheaders(handle, "Content-Type" = "application/json")
  }
  reply <- curl::curl_fetch_memory(paste0(browser$url, "/", path), handle)
  text <- rawToChar(reply$content)
  Encoding(text) <- "UTF-8"
  value <- jsonlite::parse_json(text, simplifyVector = TRUE)$value
  if (reply$status_code != 200) {
    stop("WebDriver: ", value$message, call. = FALSE)
  }
  value
}

run_js <- function(browser, script, ...) {
  webdriver(browser, "execute/sync", list(script = script, args = list(...)))
}

texts_of <- function(browser, css) {
  as.character(unlist(run_js(
    browser, "return Array.from(document.querySelectorAll(arguments[0]),
      (node) => node.textContent.trim());", css
  )))
}

wait_for_text <- function(browser, css, text = "") {
  wait_for(what = paste(css, "to show", text), function() {
    found <- texts_of(browser, css)
    if (any(nzchar(found) & grepl(text, found, fixed = TRUE))) found
  })
}

visit_planner <- function(browser, url) {
  webdriver(browser, "url", list(url = url))
  wait_for_text(browser, "#headline")
}

act_on <- function(browser, css, action, body = rlang::set_names(list())) {
  query <- list(using = "css selector", value = css)
  found <- webdriver(browser, "element", query)
  webdriver(browser, paste("element", found[[1]], action, sep = "/"), body)
}

click_on <- function(browser, css) {
  run_js(
    browser, "document.querySelector(arguments[0])
      .scrollIntoView({block: 'center', behavior: 'instant'});", css
  )
  act_on(browser, css, "click")
}

open_tab <- function(browser, title) {
  click_on(browser, sprintf("#tab a[data-value='%s']", title))
}

choose_option <- function(browser, id, value) {
  click_on(browser, sprintf("#%s option[value='%s']", id, value))
}

type_into <- function(browser, css, text) {
  act_on(browser, css, "clear")
  act_on(browser, css, "value", list(text = text))
}

# All at once: on a busy machine the planner would answer a half-filled form,
# and that answer could pass for the one that a test awaits.
fill_in <- function(browser, ...) {
  unseen <- run_js(browser, "return Object.entries(arguments[0]).filter(
    ([id, text]) => !$('#' + id).val(text).trigger('change').is(':visible')
  ).map(([id]) => id);", list(...))
  if (length(unseen) > 0) {
    stop("The form does not show ", toString(unseen), ".", call. = FALSE)
  }
}

# Returns a function that gives every text that `css` has shown since.
watch_texts <- function(browser, css) {
  run_js(browser, "window.watched = new Set();
    new MutationObserver(() => {
      $(arguments[0]).each((i, node) => { watched.add(node.innerText); });
    }).observe(document.body, {
      subtree: true, childList: true, attributes: true
    });", css)
  function() unlist(run_js(browser, "return Array.from(watched);"))
}

# Presses keys wherever the focus is.
press_keys <- function(browser, ...) {
  codes <- c(tab = "\ue004", enter = "\ue007", up = "\ue013", right = "\ue014")
  strokes <- lapply(unname(codes[c(...)]), function(key) {
    list(list(type = "keyDown", value = key), list(type = "keyUp", value = key))
  })
  webdriver(browser, "actions", list(actions = list(list(
    type = "key", id = "keyboard", actions = do.call(c, strokes)
  ))))
}

download_from <- function(browser, css, name) {
  path <- file.path(browser$downloads, name)
  unlink(path)
  click_on(browser, css)
  wait_for(function() isTRUE(file.size(path) > 0), name)
  path
}
