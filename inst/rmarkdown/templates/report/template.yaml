name: Population report
description: Growth, R0, structure and elasticities of a fluxpop model, in plain words.
create_dir: false
