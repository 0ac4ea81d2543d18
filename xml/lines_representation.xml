<ServerManagerConfiguration>
  <ProxyGroup name="representations">
    <!-- A second surface with Map Scalars off, so that RGBA shows as it is at once. Overriding that property instead
         would leave other arrays mapped, but ParaView 5.11 then sometimes maps RGBA too. -->
    <PVRepresentationProxy name="StrandlineLinesRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="GeometryRepresentation">
      <RepresentationType subproxy="Lines" subtype="Surface" text="Strandline Lines"/>
      <SubProxy>
        <Proxy name="Lines" proxygroup="representations" proxyname="SurfaceRepresentation"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="MapScalars"/>
          <Exception name="SuppressLOD"/>
        </ShareProperties>
        <ExposedProperties>
          <Property name="MapScalars" exposed_name="LinesMapScalars" default_values="0" panel_visibility="never"/>
          <Property name="SuppressLOD" exposed_name="LinesSuppressLOD" default_values="1" panel_visibility="never"/>
        </ExposedProperties>
      </SubProxy>
    </PVRepresentationProxy>
    <!-- What the line filters start with. States that were saved with the one above keep it. -->
    <PVRepresentationProxy name="StrandlineShadedLinesRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="StrandlineLinesRepresentation">
      <RepresentationType subproxy="ShadedLines" subtype="Surface" text="Shaded Lines"/>
      <SubProxy>
        <Proxy name="ShadedLines" proxygroup="representations" proxyname="StrandlineShadedLines"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="SuppressLOD"/>
          <Exception name="SelectTangentArray"/>
          <Exception name="UseShaderReplacements"/>
          <Exception name="ShaderReplacements"/>
        </ShareProperties>
      </SubProxy>
    </PVRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
