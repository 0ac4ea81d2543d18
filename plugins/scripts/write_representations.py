"""Writes xml/shaded_surfaces.xml. Run it with `./strandline python` after editing a shader.

The shaders are default values in that file, so that a client which has only the descriptors draws with them too.
"""

from __future__ import annotations

from xml.sax.saxutils import escape

from strandline import XML_FOLDER
from strandline.plugins.client.shading import FLOW_ARRAY, LINE_ARRAY, line_shader, surface_shader

FILE = XML_FOLDER / "shaded_surfaces.xml"

_DOCUMENT = """\
<ServerManagerConfiguration>
  <!-- Written by plugins/scripts/write_representations.py, from plugins/client/shaders. Edit those. -->
  <ProxyGroup name="representations">
{proxies}  </ProxyGroup>
</ServerManagerConfiguration>
"""

# The coarse geometry that ParaView draws while the view turns has neither lines nor tangents, so it is not used.
_PROXY = """\
    <RepresentationProxy name="{name}" class="vtkGeometryRepresentationWithFaces"
                         processes="client|renderserver|dataserver"
                         base_proxygroup="representations" base_proxyname="SurfaceRepresentation">
      <IntVectorProperty name="SuppressLOD" command="SetSuppressLOD" override="1"
                         number_of_elements="1" default_values="1"/>
      <StringVectorProperty name="SelectTangentArray" command="SetTangentArray" override="1"
                            number_of_elements="1" default_values="{array}"/>
      <IntVectorProperty name="UseShaderReplacements" command="SetUseShaderReplacements" override="1"
                         number_of_elements="1" default_values="1"/>
      <StringVectorProperty name="ShaderReplacements" command="SetShaderReplacements" override="1"
                            number_of_elements="1" default_values='{shader}'/>
    </RepresentationProxy>
"""


def document() -> str:
    """The text that the file should have."""
    surfaces = {
        "StrandlineShadedLines": (LINE_ARRAY, line_shader()),
        "StrandlineStreamlineStripes": (FLOW_ARRAY, surface_shader()),
        "StrandlineTimeLines": (FLOW_ARRAY, surface_shader(time_lines=True)),
    }
    proxies = [_PROXY.format(name=name, array=array, shader=escape(code)) for name, (array, code) in surfaces.items()]
    return _DOCUMENT.format(proxies="".join(proxies))


if __name__ == "__main__":
    FILE.write_text(document(), encoding="utf-8")
