"""`python -m devs` is the `devs` command."""

from ._command import main

main()
