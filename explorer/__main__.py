"""`python -m explorer` is the `chase-explorer` command."""

import sys

from explorer.commands.cli import main

sys.exit(main())
