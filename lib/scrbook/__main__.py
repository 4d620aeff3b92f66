import sys

from scrbook.cli import main

sys.exit(main())
