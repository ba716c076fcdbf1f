"""`python -m cfp`"""

from cfp.cli.main import main

main()
