# Uses explore_model() in headless Chromium, by keyboard at 1024 by 768, and compares what it shows
# with what the functions give. It needs fluxpop installed, with shiny, callr, jsonlite, processx,
# rmarkdown and pandoc, and chromium and chromedriver on the PATH. It fails without any of them.
#
#   Rscript tools/check-explorer.R [a folder for screenshots]

library(fluxpop)

keys <- c(tab = "\ue004", enter = "\ue007", left = "\ue012", right = "\ue014", down = "\ue015")
nothing <- stats::setNames(list(), character())

program <- function(name) {
  path <- Sys.which(name)
  if (!nzchar(path)) stop(name, " is not on the PATH.")
  unname(path)
}

# Waits until `holds()`, since the page answers in its own time.
await <- function(what, holds, seconds = 60) {
  end <- Sys.time() + seconds
  while (!isTRUE(holds())) {
    if (Sys.time() > end) stop("Failed: ", what, call. = FALSE)
    Sys.sleep(0.1)
  }
  cat("ok:", what, "\n")
}

# The port that a process names in its log, once it listens.
announced_port <- function(what, log, pattern) {
  found <- function() grep(pattern, readLines(log, warn = FALSE), value = TRUE)
  await(what, function() length(found()) > 0)
  as.integer(sub(paste0(".*", pattern, ".*"), "\\1", found()[1]))
}

# One WebDriver command: JSON over HTTP on the loopback.
command <- function(port, method, path, body = nothing) {
  socket <- socketConnection("127.0.0.1", port, blocking = TRUE, open = "r+b", timeout = 60)
  on.exit(close(socket))
  json <- if (method == "POST") jsonlite::toJSON(body, auto_unbox = TRUE) else ""
  writeBin(charToRaw(enc2utf8(sprintf(
    "%s %s HTTP/1.1\r\nHost: 127.0.0.1:%d\r\nContent-Length: %d\r\n\r\n%s",
    method, path, port, nchar(json, "bytes"), json
  ))), socket)
  header <- raw()
  while (!identical(utils::tail(header, 4), charToRaw("\r\n\r\n"))) {
    byte <- readBin(socket, "raw")
    if (length(byte) == 0) stop("chromedriver did not answer.")
    header <- c(header, byte)
  }
  size <- as.integer(sub(".*content-length: *([0-9]+).*", "\\1", tolower(rawToChar(header))))
  text <- rawToChar(readBin(socket, "raw", size))
  Encoding(text) <- "UTF-8"
  value <- jsonlite::fromJSON(text)$value
  if (!startsWith(rawToChar(header), "HTTP/1.1 200")) stop(path, ": ", value$message)
  value
}

# What a user can do in a new browser.
new_browser <- function(port, folder) {
  flags <- c(
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    paste0("--user-data-dir=", file.path(folder, "profile")),
    if (Sys.info()[["effective_user"]] == "root") "--no-sandbox"
  )
  options <- list(
    binary = program("chromium"), args = flags, prefs = list(download.default_directory = folder),
    mobileEmulation = list(
      deviceMetrics = list(width = 1024, height = 768, touch = FALSE, mobile = FALSE)
    )
  )
  wanted <- list(capabilities = list(alwaysMatch = list(`goog:chromeOptions` = options)))
  session <- paste0("/session/", command(port, "POST", "/session", wanted)$sessionId)
  send <- function(path, ..., method = "POST") {
    command(port, method, paste0(session, path), c(nothing, list(...)))
  }
  js <- function(code, ...) send("/execute/sync", script = paste("return", code), args = list(...))
  list(
    send = send, js = js,
    text = function(css) js("document.querySelector(arguments[0])?.textContent ?? ''", css),
    type = function(css, ...) {
      element <- send("/element", using = "css selector", value = css)[[1]]
      send(sprintf("/element/%s/value", element), text = paste(c(...), collapse = ""))
    }
  )
}

# Waits for the page to be idle with both plots drawn, and keeps a picture if asked to.
look <- function(browser, name) {
  await(paste("both plots are drawn:", name), function() {
    Sys.sleep(0.3)
    browser$js("!$('.shiny-busy, .recalculating:visible').length && $('figure img').length == 2")
  })
  for (folder in commandArgs(trailingOnly = TRUE)) {
    picture <- jsonlite::base64_dec(browser$send("/screenshot", method = "GET"))
    writeBin(picture, file.path(folder, paste0(name, ".png")))
  }
}

shows <- function(browser, what, id, value) {
  await(what, function() browser$text(sprintf("#%s b", id)) == format(value, digits = 4))
}

# The variables that the code on the page leaves, when it is run in `folder`.
run_shown <- function(browser, folder) {
  old <- setwd(folder)
  on.exit(setwd(old))
  console <- new.env()
  eval(parse(text = browser$text("#code"), encoding = "UTF-8"), console)
  console
}

check_examples <- function(browser, folder) {
  shows(browser, "the otter loads", "model_growth", growth_rate(example_model("otter"))$lambda)
  look(browser, "otter")
  browser$type("#source", "Example: hud")
  await("hudsonia loads", function() grepl("hudsonia", browser$text("#code")))
  look(browser, "hudsonia")
  browser$type("#large", " ")
  await("plots grow", function() browser$js("$('figure img').attr('width') == 7 * 144"))
  look(browser, "large")
  browser$type("#large", " ")
  browser$type("input[id^=frequency]", rep(keys[["right"]], 15))
  browser$type("input[id^=duration]", rep(keys[["right"]], 7))
  await("bad years change", function() grepl(", 0.5, ", browser$text("#code"), fixed = TRUE))
  for (view in c("rates", "entries", "futures", "risk")) {
    browser$type("#view :checked", keys[["right"]])
    if (view != "risk") {
      await(view, function() grepl(paste0("changed_", view), browser$text("#code")))
    }
    look(browser, view)
  }
  console <- run_shown(browser, folder)
  shows(browser, "the code gives the R0 shown", "changed_r0", console$changed_r0$r0)
  stopifnot(console$changed_r0$r0 < console$model_r0$r0)
}

check_uploads <- function(browser, folder) {
  upload <- function(name, lines) {
    writeLines(lines, file.path(folder, name))
    browser$type("#file", file.path(folder, name))
  }
  browser$type("summary", keys[["enter"]])
  young <- "<img src=x onerror=window.ran=1>"
  upload("my herd.csv", c(
    "from,to,component,value", paste0("`old` {1},", young, ",fertility,1.5"),
    paste0(young, ",`old` {1},survival,0.4"), "`old` {1},`old` {1},survival,0.7"
  ))
  herd <- as_model(file.path(folder, "my herd.csv"))
  shows(browser, "an upload loads", "model_growth", growth_rate(herd)$lambda)
  await("its sliders come", function() grepl("survival_`old`", browser$text("#sliders label")))
  browser$type("#sliders input", rep(keys[["left"]], 10))
  changed <- update(herd, "survival_`old`_{1}", times = 0.9)
  shows(browser, "arrow keys change growth", "changed_growth", growth_rate(changed)$lambda)
  shows(browser, "and R0", "changed_r0", r0(changed)$r0)
  stopifnot(
    all.equal(run_shown(browser, folder)$changed_r0, r0(changed)),
    browser$js("document.activeElement.getAttribute('aria-valuetext')") == "0.63"
  )
  browser$type("#slider", keys[c("down", "down", "down")])
  browser$type("#add", keys[["enter"]])
  await("a slider is added", function() browser$js("$('#sliders input').length == 4"))
  look(browser, "upload")

  upload("notes.csv", "Nothing but words")
  await("a bad file says why", function() grepl("\"notes.csv\"", browser$text("#problem")))
  shows(browser, "and leaves the model", "changed_growth", growth_rate(changed)$lambda)
  look(browser, "refused")
  upload("large.csv", strrep("1,", 1.1e6))
  await("a large file is refused", function() grepl("exceeded", browser$text("#file_progress")))
}

check_report <- function(browser, folder) {
  browser$type("details:last-of-type summary", keys[c("enter", "tab", "tab", "enter")])
  file <- file.path(folder, "report.html")
  await("the report downloads", function() file.exists(file))
  # With adult survival at 0.63, R0 is 0.4 * 1.5 / 0.37.
  stopifnot(any(grepl("1.62", readLines(file, warn = FALSE), fixed = TRUE)))
}

check_page <- function(browser) {
  claims <- c(
    "names ran no script" = "window.ran === undefined",
    "nothing came from elsewhere" =
      "performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))",
    "every control has a label" =
      "$('input, select').get().every(e => e.labels.length || e.ariaLabel)",
    "nothing is wider than the screen" = "innerWidth == 1024 &&
      $('html, aside, main').get().every(e => e.scrollWidth <= e.clientWidth)"
  )
  for (what in names(claims)) await(what, function() browser$js(claims[[what]]), 2)
}

check_explorer <- function() {
  folder <- tempfile("explorer")
  dir.create(folder)
  logs <- file.path(folder, c("app.log", "driver.log"))
  app <- callr::r_bg(
    function() shiny::runApp(fluxpop::explore_model(), launch.browser = message, quiet = TRUE),
    stdout = logs[1], stderr = "2>&1", env = c(callr::rcmd_safe_env(), TMPDIR = folder)
  )
  on.exit({
    app$kill_tree()
    writeLines(readLines(logs[1], warn = FALSE))
  })
  driver <- processx::process$new(
    program("chromedriver"), "--port=0",
    stdout = logs[2], stderr = "2>&1"
  )
  on.exit(driver$kill_tree(), add = TRUE, after = FALSE)
  port <- announced_port("chromedriver starts", logs[2], "successfully on port ([0-9]+)")
  browser <- new_browser(port, folder)
  on.exit(try(browser$send("", method = "DELETE")), add = TRUE, after = FALSE)
  port <- announced_port("the app listens on the loopback", logs[1], "127.0.0.1:([0-9]+)")
  browser$send("/url", url = sprintf("http://127.0.0.1:%d", port))
  check_examples(browser, folder)
  check_uploads(browser, folder)
  check_report(browser, folder)
  check_page(browser)
}

check_explorer()
