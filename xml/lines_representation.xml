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
        </ShareProperties>
        <ExposedProperties>
          <Property name="MapScalars" exposed_name="LinesMapScalars" default_values="0" panel_visibility="never"/>
        </ExposedProperties>
      </SubProxy>
    </PVRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
