<ServerManagerConfiguration>
  <ProxyGroup name="representations">
    <PVRepresentationProxy name="StrandlineFlowRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="GeometryRepresentation">
      <RepresentationType subproxy="Stripes" subtype="Surface" text="Streamline Stripes"/>
      <SubProxy>
        <Proxy name="Stripes" proxygroup="representations" proxyname="StrandlineStreamlineStripes"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="SuppressLOD"/>
          <Exception name="SelectTangentArray"/>
          <Exception name="UseShaderReplacements"/>
          <Exception name="ShaderReplacements"/>
        </ShareProperties>
      </SubProxy>
      <RepresentationType subproxy="TimeLines" subtype="Surface" text="Time Lines"/>
      <SubProxy>
        <Proxy name="TimeLines" proxygroup="representations" proxyname="StrandlineTimeLines"/>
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
