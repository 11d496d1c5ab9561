"""`python -m wildgrid.pipeline`, for where the `wildgrid` command is not on the PATH."""

from wildgrid.pipeline.cli import main

if __name__ == "__main__":
    main()
