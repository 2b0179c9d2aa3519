# The explorer's page. Its controls are the browser's own, which work by keyboard, and users' text
# enters it only as the text of a tag, which is escaped.

explorer_page <- function(sources) {
  tags <- shiny::tags
  panel <- function(side, title) {
    tags$figure(tags$figcaption(title), shiny::plotOutput(paste0("plot_", side), height = "auto"))
  }
  shiny::fluidPage(
    title = "fluxpop explorer", lang = "en",
    tags$head(tags$style(shiny::HTML(explorer_style)), tags$script(shiny::HTML(explorer_script))),
    tags$aside(`aria-label` = "Controls", explorer_controls(sources)),
    tags$main(
      shiny::uiOutput("problem", role = "alert"),
      shiny::uiOutput("figures", `aria-live` = "polite"),
      tags$div(
        class = "views", shiny::radioButtons("view", "Show", explorer_views, inline = TRUE),
        shiny::checkboxInput("large", "Large", width = "auto")
      ),
      tags$div(class = "pair", panel("model", "Unchanged"), panel("changed", "Changed")),
      shiny::uiOutput("notes"),
      tags$h2(id = "code_title", "R code for this screen"),
      shiny::tagAppendAttributes(
        shiny::verbatimTextOutput("code"),
        tabindex = 0, role = "region", `aria-labelledby` = "code_title"
      )
    )
  )
}

explorer_controls <- function(sources) {
  tags <- shiny::tags
  section <- function(title, ...) tags$details(tags$summary(title), ...)
  shiny::tagList(
    tags$h1("fluxpop explorer"),
    plain_select("source", "Model", sources),
    section(
      "Upload a spreadsheet",
      shiny::fileInput("file", sprintf("CSV or Excel, up to %g MB", explorer_limits$bytes / 1e6)),
      plain_select("kind", "Several matrices are", c(
        "as the file says" = "file", "seasons" = "periodic", "random years" = "random"
      )),
      plain_select("census", "A life table's census", c(
        "not a life table" = "none", "pre: before births" = "pre", "post: after births" = "post",
        "flow: births all year" = "flow"
      )),
      shiny::checkboxInput("first_row", "Row 1 is births, from stage 2 on")
    ),
    shiny::uiOutput("sliders"),
    shiny::uiOutput("chooser"),
    shiny::actionButton("add", "Add its slider"), shiny::actionButton("reset", "Undo all"),
    section("Bad years", shiny::uiOutput("bad_choice"), shiny::uiOutput("bad_years"), open = NA),
    section(
      "Futures and risk",
      shiny::numericInput("size", "Individuals at the start", 500, 1, 1e9),
      shiny::numericInput("threshold", "Critical size", 50, 1, 1e9),
      plain_slider("cycles", "Years, or cycles, ahead", 50, 1, 200),
      shiny::checkboxInput("individuals", "Leave births and deaths to chance")
    ),
    section(
      "Report on the changed model",
      plain_select("format", "Format", c("Web page" = "html", Word = "docx", PDF = "pdf")),
      shiny::actionButton("write", "Download the report"),
      shiny::downloadLink("report", "Report", hidden = NA)
    )
  )
}

plain_select <- function(id, label, choices) {
  shiny::selectInput(id, label, choices, selectize = FALSE, width = "100%")
}

# Its position is a whole number. It reads as that times `scale`, up to `cap`, and then the `unit`.
plain_slider <- function(id, label, value, min, max, scale = 1, unit = "", cap = Inf) {
  tags <- shiny::tags
  tags$div(
    class = "slider", tags$label(`for` = id, label), tags$span(`aria-hidden` = "true"),
    tags$input(
      id = id, type = "range", min = min, max = max, value = value, `data-unit` = unit,
      `data-scale` = sprintf("%.15g", scale), `data-cap` = if (cap < Inf) sprintf("%.15g", cap)
    )
  )
}

# A slider with one value reads as that value, and any other as a factor.
slider_input <- function(id, slider, position) {
  single <- slider$high - slider$low <= 1e-9 * abs(slider$high)
  size <- if (single) slider$high else 1
  was <- paste(unique(sprintf("%.3g", c(slider$low, slider$high))), collapse = " to ")
  plain_slider(
    id, list(slider$label, shiny::tags$small(paste("was", was))), position %||% slider$start, 0,
    slider$end, if (slider$zero) slider$unit else size / 100, if (single) "" else "\u00d7",
    if (slider$zero) Inf else abs(size) * slider$cap
  )
}

slider_chooser <- function(id, sliders) {
  groups <- c("Rates", "Entries", "Entries that are zero")
  group <- factor(groups[ifelse(is.na(sliders$rate), 2 + sliders$zero, 1)], groups)
  rows <- stats::setNames(seq_len(nrow(sliders)), sliders$label)
  plain_select(id, "Another rate or entry", lapply(split(rows, group, drop = TRUE), as.list))
}

# `id` makes each control's id from its name.
bad_year_sliders <- function(explored, bad, id) {
  own <- !is.null(explored$bad)
  if (!own && !takes_bad_years(explored$x)) {
    return(shiny::tags$p("These need a matrix model that is fixed, or has several kinds of year."))
  }
  start <- pattern_positions(bad_year_pattern(chain_of(explored$x), bad))
  shiny::tagList(
    plain_slider(id("frequency"), "Share of years", start[[1]], as.integer(own), 95, unit = "%"),
    plain_slider(id("duration"), "Years in a run, on average", start[[2]], 10, 200, 0.1),
    if (!own) plain_slider(id("harm"), "Fall in every entry", 30, 1, 99, unit = "%")
  )
}

# The main figures, side by side. A reason that both sides share is given once.
figures_table <- function(screen, x) {
  tags <- shiny::tags
  rows <- lapply(names(screen$titles), function(question) {
    found <- lapply(screen$answers, `[[`, question)
    shared <- !is.null(found$model$reason) && identical(found$model$reason, found$changed$reason)
    cells <- lapply(names(found)[c(TRUE, !shared)], function(side) {
      id <- paste0(side, "_", question)
      if (!is.null(found[[side]]$reason)) {
        reason <- if (side == "model" || is.null(screen$changed$reason)) found[[side]]$reason
        return(tags$td(id = id, class = "reason", colspan = 1 + shared, reason %||% "None"))
      }
      text <- main_figure(question, found[[side]]$value, x)
      tags$td(id = id, tags$b(text[1]), lapply(text[-1], tags$small))
    })
    tags$tr(tags$th(scope = "row", screen$titles[[question]]), cells)
  })
  heads <- lapply(c("Unchanged", "Changed"), tags$th, scope = "col")
  tags$table(tags$thead(tags$tr(tags$td(), heads)), tags$tbody(rows))
}

explorer_style <- "
.container-fluid { display: flex; padding: 0; height: 100vh; color: #111; }
aside, main { overflow-y: auto; padding: 8px 12px; position: relative; overflow-wrap: anywhere; }
aside { flex: 0 0 270px; background: #f3f4f6; }
main { flex: 1; min-width: 0; }
h1, h2 { font-size: 17px; font-weight: bold; margin: 4px 0 8px; }
.form-group, .progress { margin-bottom: 6px; }
label { font-weight: normal; margin-bottom: 2px; }
small { color: #444; font-size: 12px; display: inline-block; }
details { margin: 8px 0; }
summary { display: list-item; cursor: pointer; font-weight: bold; }
.btn { padding: 6px 8px; }
:focus-visible, .btn-file:focus-within { outline: 3px solid #0072b2 !important; }
.btn-file input { position: absolute !important; top: 0 !important; left: 0 !important;
  width: 100%; height: 100%; opacity: 0; }
.slider { display: grid; grid-template-columns: 1fr auto; column-gap: 6px; margin-bottom: 8px; }
.slider span { font-weight: bold; white-space: nowrap; }
.slider input { grid-column: span 2; accent-color: #0072b2; }
table { width: 100%; table-layout: fixed; margin-bottom: 8px; font-size: 15px; }
th, td { padding: 3px 6px; border-bottom: 1px solid #ccc; }
thead td { width: 30%; }
tbody th { font-weight: normal; }
td b { font-size: 20px; }
.reason { font-size: 13px; }
#view > label { float: left; margin-right: 12px; font-weight: bold; }
.pair { display: flex; gap: 8px; }
.pair.large { flex-direction: column-reverse; }
figure { flex: 1; min-width: 0; }
figure img { width: 100%; height: auto; max-height: 70vh; object-fit: contain; }
.views { display: flex; justify-content: space-between; white-space: nowrap; }
.views .checkbox { margin: 0; }
figcaption { font-weight: bold; text-align: center; }
.shiny-output-error-validation { color: #111; padding: 12px; }
#problem p, #notes p { border-left: 4px solid #d55e00; background: #fdf3ea; padding: 4px 8px; }
.recalculating { opacity: 0.8; }
pre.shiny-text-output { white-space: pre-wrap; word-break: normal; }
"

explorer_script <- "
(function () {
  function read(slider) {
    var data = slider.dataset;
    var value = Math.min(slider.value * data.scale, data.cap || Infinity);
    var text = Number(value.toPrecision(3)) + data.unit;
    slider.previousElementSibling.textContent = text;
    slider.setAttribute('aria-valuetext', text);
  }
  Shiny.inputBindings.register($.extend(new Shiny.InputBinding(), {
    find: function (scope) { return $(scope).find('.slider input'); },
    initialize: read,
    getValue: function (slider) { return Number(slider.value); },
    getRatePolicy: function () { return { policy: 'debounce', delay: 200 }; },
    subscribe: function (slider, send) {
      $(slider).on('input.slider', function () { read(slider); send(true); });
    },
    unsubscribe: function (slider) { $(slider).off('.slider'); }
  }), 'fluxpop.slider');
  Shiny.addCustomMessageHandler('click', function (id) { document.getElementById(id).click(); });
  $(document).on('shiny:connected', function () {
    $('#large').on('change', function () { $('.pair').toggleClass('large', this.checked); });
    $('details').on('toggle', function () { $(this).trigger('shown'); });
    $('.btn-file').closest('.input-group').find(':text').attr({
      'aria-label': 'The chosen file', tabindex: -1
    });
  });
})();
"
