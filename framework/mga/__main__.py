"""`python -m mga`."""

from mga.cli import main

if __name__ == "__main__":
    main()
