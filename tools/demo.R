# Installs fluxpop and analyses two published populations.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "setup.R"), chdir = TRUE)
install_fluxpop()
library(fluxpop)
set.seed(1)

cat("\n== Dandelion: four seasons ==\n\n")
dandelion <- example_model("dandelion")
print(summary(dandelion))
cat("\nThe entries that matter most:\n")
effects <- sensitivities(dandelion, of = "lambda_cycle")
print(head(effects[order(-effects$elasticity), ], 5))

cat("\n== Hudsonia: four years in random order ==\n\n")
print(summary(example_model("hudsonia"), tol = 1e-6))
