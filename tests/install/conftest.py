from support.fixtures import log, pv, view

__all__ = ["log", "pv", "view"]
