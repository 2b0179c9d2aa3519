# The bootstrap of lambda, on popbio's columbine records.

if (has("popbio")) {
  rows <- subset(peer_data("aq.trans", "popbio"), year == 1998 & stage != "seed")
  rows <- data.frame(stage = droplevels(rows$stage), fate = rows$fate, recruit = rows$fruits * 0.8)
  faster(
    "10,000 bootstrap replicates of lambda", "popbio::boot.transitions",
    seconds(
      uncertainty(count_model(rows, "dead", "recruit", offspring = "recruit"), replicates = 1e4)
    ),
    seconds(popbio::boot.transitions(rows, 1e4)), 100
  )
}
