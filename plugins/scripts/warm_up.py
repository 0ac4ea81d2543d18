"""Run by the launcher in a pvpython: compiles the kernels of the named package of the core."""

import importlib
import sys

if __name__ == "__main__":
    importlib.import_module(f"strandline.core.{sys.argv[1]}.warm_up").warm_up()
