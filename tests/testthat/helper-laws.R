# The laws that hold for every kind of model. Each meets a round of generated models for each of the
# features listed here, which those models are certain to have. "" asks for none.
all_laws <- list(
  law_of_slopes = c("", "limit"),
  law_of_control = c("", ""),
  law_of_contributions = "",
  law_of_scenarios = "",
  law_of_threshold = "",
  law_of_writing = "",
  law_of_long_run = c("crowding", "limit"),
  law_of_advice = ""
)

# No two laws meet the same models. Each `set` gives further ones.
cases_for <- function(law, set = 0) {
  first <- 3 * (match(law, names(all_laws)) - 1 + set * length(all_laws))
  rounds <- Map(
    function(round, with) generated_cases(round, with[with != ""]),
    first + seq_along(all_laws[[law]]), all_laws[[law]]
  )
  unlist(rounds, recursive = FALSE)
}
