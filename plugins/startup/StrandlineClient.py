"""The launcher has ParaView load this at its start. A client of a remote server would otherwise run no code of ours."""

from strandline.plugins.client import hooks

paraview_plugin_name = "StrandlineClient"

hooks.install()
