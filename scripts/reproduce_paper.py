"""Compute the tables and figures of Dong and Zhang (2025), and set them beside the printed values.

The full run takes some hours on two cores. The same command resumes a run that was stopped.
"""

import argparse
import sys
from pathlib import Path

from paper import functions, networks, personalization
from paper.output import Output
from scn_opt import InputError


def main() -> None:
    """Run every part, and write the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder for all results")
    parser.add_argument("--quick", action="store_true", help="everything at small size")
    parser.add_argument("--workers", type=int, help="cores to use; the default is all")
    options = parser.parse_args()
    try:
        out = Output(options.out, options.quick, options.workers)
        for part in functions, personalization, networks:
            part.run(out)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print("\nInterrupted. The same command resumes.", file=sys.stderr)
        sys.exit(130)
    print(f"Written: {out.page()}")


if __name__ == "__main__":
    main()
