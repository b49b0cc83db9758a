import sys

from cbcore.cli import main

sys.exit(main())
