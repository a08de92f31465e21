"""`python -m uncertain_sdf` is the same as `usdf`."""

from uncertain_sdf.cli.main import main

if __name__ == "__main__":
    main()
