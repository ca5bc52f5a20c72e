"""`python -m weft` is the `weft` command."""

from weft_profiler import main

main()
