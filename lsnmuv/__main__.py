"""`python -m lsnmuv` is the `lsnmuv` command."""

from lsnmuv.cli import main

if __name__ == "__main__":
    main()
