import sys

from norta_core.cli.entry_point import main

sys.exit(main())
