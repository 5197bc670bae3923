"""``python -m nx_kemeny`` is the nx-kemeny command."""

from ._app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
