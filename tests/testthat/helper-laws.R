# The laws that hold for every kind of model. Each is tested on some `rounds` of generated models,
# and on as many again that are given each of the features in `with`.
all_laws <- list(
  law_of_slopes = list(rounds = 1),
  law_of_control = list(rounds = 1),
  law_of_contributions = list(rounds = 1),
  law_of_scenarios = list(rounds = 1),
  law_of_threshold = list(rounds = 1),
  law_of_writing = list(rounds = 1),
  law_of_long_run = list(rounds = 1, with = c("crowding", "limit")),
  law_of_advice = list(rounds = 1, with = "crowding")
)

# Each law meets other models. `repetition` gives further sets of them.
cases_for <- function(law, repetition = 0) {
  plan <- all_laws[[law]]
  first <- 3 * (match(law, names(all_laws)) - 1 + repetition * length(all_laws))
  rounds <- first + seq_len(plan$rounds)
  unlist(recursive = FALSE, lapply(c(list(character()), plan$with), function(with) {
    generated_cases(rounds, with)
  }))
}
