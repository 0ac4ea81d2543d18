<ServerManagerConfiguration>
  <ProxyGroup name="representations">
    <!-- Where Map Scalars is never set, VTK draws bytes as colours and maps every other array.
         So RGBA shows translucent at once, and colouring by another array works as usual. -->
    <RepresentationProxy name="StrandlineLinesSurface" class="vtkGeometryRepresentationWithFaces"
                         processes="client|renderserver|dataserver"
                         base_proxygroup="representations" base_proxyname="SurfaceRepresentation">
      <IntVectorProperty name="MapScalars" override="1" number_of_elements="1" default_values="1"/>
    </RepresentationProxy>
    <PVRepresentationProxy name="StrandlineLinesRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="GeometryRepresentation">
      <RepresentationType subproxy="Lines" subtype="Surface" text="Strandline Lines"/>
      <SubProxy>
        <Proxy name="Lines" proxygroup="representations" proxyname="StrandlineLinesSurface"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="MapScalars"/>
        </ShareProperties>
      </SubProxy>
    </PVRepresentationProxy>

    <!-- On several ranks ParaView composites in depth order only if it expects translucency, which it does not from
         such colours. Starting just short of opaque makes it. The Opacity slider still takes over. -->
    <RepresentationProxy name="StrandlineFadedLinesSurface" class="vtkGeometryRepresentationWithFaces"
                         processes="client|renderserver|dataserver"
                         base_proxygroup="representations" base_proxyname="StrandlineLinesSurface">
      <DoubleVectorProperty name="StartingOpacity" command="SetOpacity" number_of_elements="1" default_values="0.999"/>
    </RepresentationProxy>
    <PVRepresentationProxy name="StrandlineFadedLinesRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="GeometryRepresentation">
      <RepresentationType subproxy="Lines" subtype="Surface" text="Strandline Lines"/>
      <SubProxy>
        <Proxy name="Lines" proxygroup="representations" proxyname="StrandlineFadedLinesSurface"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="MapScalars"/>
        </ShareProperties>
      </SubProxy>
    </PVRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
