"""``python -m uabt``."""

from uabt.cli.main import main

if __name__ == "__main__":
    main()
