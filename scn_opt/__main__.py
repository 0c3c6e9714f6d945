"""`python -m scn_opt` is the command `scn-opt`."""

from scn_opt.cli import main

if __name__ == "__main__":
    main()
