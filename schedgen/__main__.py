"""`python -m schedgen` is the command line."""

from schedgen.cli.main import main

if __name__ == "__main__":
    main(prog_name="schedgen")
