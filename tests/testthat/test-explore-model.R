test_that("the app listens on this computer, and limits uploads while it runs", {
  skip_if_not_installed("shiny")
  skip_if_not_installed("withr")
  withr::local_options(shiny.maxRequestSize = NULL)
  app <- explore_model()
  expect_s3_class(app, "shiny.appobj")
  expect_identical(app$options$host, "127.0.0.1")
  expect_null(getOption("shiny.maxRequestSize"))
  app$onStart()
  expect_identical(getOption("shiny.maxRequestSize"), 2e6)
  expect_error(explore_model("no such file.csv"), class = "fluxpop_error")
})

test_that("the page escapes names, follows a slider, and outlives a bad file", {
  skip_on_cran()
  skip_if_not_installed("shiny")
  stages <- c("<script>a</script>", "b\" onfocus=\"c")
  x <- constant_model(matrix(c(0, 0.5, 2, 0), 2, dimnames = list(stages, stages)))
  file <- tempfile()
  on.exit(unlink(file))
  writeLines("Nothing but words", file)
  shiny::testServer(explore_model(x), {
    session$setInputs(source = "given", view = "risk")
    for (html in c(output$sliders$html, output$chooser$html)) {
      expect_match(html, "&lt;script&gt;a", fixed = TRUE)
      expect_false(grepl("<script>a", html, fixed = TRUE))
    }
    session$setInputs(slider_2_1 = 25)
    expect_match(output$figures$html, "changed_growth\">\\s*<b>0.5</b>")
    expect_match(output$code, "model <- x\n", fixed = TRUE)
    session$setInputs(source = "upload", file = data.frame(datapath = file, name = "<b>.csv"))
    expect_match(output$problem$html, "&lt;b&gt;.csv", fixed = TRUE)
    expect_match(output$code, "times = 0.25", fixed = TRUE)
    session$setInputs(reset = 1)
    expect_match(output$figures$html, "changed_growth\">\\s*<b>1</b>")
  })
})

test_that("without shiny, the error says what to install", {
  skip_if(requireNamespace("shiny", quietly = TRUE), "shiny is installed")
  expect_error(explore_model(), "shiny", class = "fluxpop_error_package")
})
