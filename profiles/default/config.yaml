# Every file is written in one step, so after a killed build it is safe simply to start again.
rerun-incomplete: true
nolock: true
# The greedy scheduler needs no solver, and these few jobs need no better.
scheduler: greedy
# A job starts its own process, so Snakemake need not start another for it.
force-use-threads: true
