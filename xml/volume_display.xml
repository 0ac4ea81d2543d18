<ServerManagerConfiguration>
  <!-- Filters that belong to a display, as the arrow does to 3D Glyphs. They are in no menu and no pipeline browser,
       and a change to them runs nothing that is downstream of the volume. -->
  <ProxyGroup name="strandline_displays">
    <SourceProxy name="VolumeSlices" label="Volume Slices" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.volume_display.VolumeSlices">
      <InputProperty name="Input" command="SetInputConnection" port_index="0" panel_visibility="never"/>
      <!-- The sliders take their ranges from the bounds along these directions. -->
      <DoubleVectorProperty name="Origin" number_of_elements="3" default_values="0 0 0" is_internal="1" panel_visibility="never"/>
      <DoubleVectorProperty name="NormalX" number_of_elements="3" default_values="1 0 0" is_internal="1" panel_visibility="never"/>
      <DoubleVectorProperty name="NormalY" number_of_elements="3" default_values="0 1 0" is_internal="1" panel_visibility="never"/>
      <DoubleVectorProperty name="NormalZ" number_of_elements="3" default_values="0 0 1" is_internal="1" panel_visibility="never"/>
      <DoubleVectorProperty name="X" label="X" command="SetX" number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="range" mode="oriented_magnitude" default_mode="mid">
          <RequiredProperties>
            <Property function="Input" name="Input"/>
            <Property function="Origin" name="Origin"/>
            <Property function="Normal" name="NormalX"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>Where the sagittal slice lies, in world millimetres.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Y" label="Y" command="SetY" number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="range" mode="oriented_magnitude" default_mode="mid">
          <RequiredProperties>
            <Property function="Input" name="Input"/>
            <Property function="Origin" name="Origin"/>
            <Property function="Normal" name="NormalY"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>Where the coronal slice lies, in world millimetres.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Z" label="Z" command="SetZ" number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="range" mode="oriented_magnitude" default_mode="mid">
          <RequiredProperties>
            <Property function="Input" name="Input"/>
            <Property function="Origin" name="Origin"/>
            <Property function="Normal" name="NormalZ"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>Where the axial slice lies, in world millimetres.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="ShowX" label="Show X" command="SetShowX" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the sagittal slice.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ShowY" label="Show Y" command="SetShowY" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the coronal slice.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ShowZ" label="Show Z" command="SetShowZ" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the axial slice.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="HideBackground" label="Hide Background" command="SetHideBackground"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Leave out the zeros round an image, so that they hide no fibres.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Labels" label="Labels" command="SetLabels" number_of_elements="1" default_values="">
        <Hints><PlaceholderText>all, or for example: 16, precentral</PlaceholderText></Hints>
        <Documentation>
          The labels to draw: their numbers, or parts of their names, with commas between. Empty means all but 0.
        </Documentation>
      </StringVectorProperty>
      <Hints><ProxyList><Link name="Input" with_property="Input"/></ProxyList></Hints>
    </SourceProxy>
    <SourceProxy name="VolumeVoxels" label="Volume Voxels" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.volume_display.VolumeVoxels">
      <InputProperty name="Input" command="SetInputConnection" port_index="0" panel_visibility="never"/>
      <StringVectorProperty name="Labels" label="Labels" command="SetLabels" number_of_elements="1" default_values="">
        <Hints><PlaceholderText>all, or for example: 16, precentral</PlaceholderText></Hints>
        <Documentation>
          The labels to draw: their numbers, or parts of their names, with commas between. Empty means all but 0.
        </Documentation>
      </StringVectorProperty>
      <Hints><ProxyList><Link name="Input" with_property="Input"/></ProxyList></Hints>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="representations">
    <!-- Input has no command here, or it would replace the filter's output. It only feeds the filter and the domains. -->
    <RepresentationProxy name="StrandlineOrthogonalSlices" class="vtkGeometryRepresentationWithFaces"
                         processes="client|renderserver|dataserver"
                         base_proxygroup="representations" base_proxyname="SurfaceRepresentation">
      <InputProperty name="Input" override="1">
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="input_array_any" attribute_type="any" optional="1"/>
      </InputProperty>
      <InputProperty name="Slices" label="Slices" command="SetInputConnection" port_index="0">
        <ProxyListDomain name="proxy_list"><Proxy group="strandline_displays" name="VolumeSlices"/></ProxyListDomain>
        <Hints><ProxySelectionWidget visibility="0"/><ProxyPropertyWidget selected_proxy_panel_visibility="default"/></Hints>
      </InputProperty>
      <IntVectorProperty name="SuppressLOD" command="SetSuppressLOD" override="1" number_of_elements="1" default_values="1"/>
      <DoubleVectorProperty name="Ambient" command="SetAmbient" override="1" number_of_elements="1" default_values="1"/>
      <DoubleVectorProperty name="Diffuse" command="SetDiffuse" override="1" number_of_elements="1" default_values="0"/>
      <!-- ParaView would take the number of a pixel for that of a voxel. -->
      <IntVectorProperty name="Pickable" command="SetPickable" override="1" number_of_elements="1" default_values="0"/>
    </RepresentationProxy>
    <RepresentationProxy name="StrandlineVoxels" class="vtkGeometryRepresentationWithFaces"
                         processes="client|renderserver|dataserver"
                         base_proxygroup="representations" base_proxyname="SurfaceRepresentation">
      <InputProperty name="Input" override="1">
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="input_array_any" attribute_type="any" optional="1"/>
      </InputProperty>
      <InputProperty name="Voxels" label="Voxels" command="SetInputConnection" port_index="0">
        <ProxyListDomain name="proxy_list"><Proxy group="strandline_displays" name="VolumeVoxels"/></ProxyListDomain>
        <Hints><ProxySelectionWidget visibility="0"/><ProxyPropertyWidget selected_proxy_panel_visibility="default"/></Hints>
      </InputProperty>
      <IntVectorProperty name="SuppressLOD" command="SetSuppressLOD" override="1" number_of_elements="1" default_values="1"/>
    </RepresentationProxy>
    <PVRepresentationProxy name="StrandlineVolumeRepresentation" class="vtkPVCompositeRepresentation"
                           processes="client|renderserver|dataserver"
                           base_proxygroup="representations" base_proxyname="UniformGridRepresentation">
      <InputProperty name="Input" override="1">
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="input_array_cell" attribute_type="cell" optional="1"/>
        <InputArrayDomain name="input_array_point" attribute_type="point" optional="1"/>
      </InputProperty>
      <RepresentationType subproxy="OrthogonalSlices" subtype="Surface" text="Orthogonal Slices"/>
      <SubProxy>
        <Proxy name="OrthogonalSlices" proxygroup="representations" proxyname="StrandlineOrthogonalSlices"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="SuppressLOD"/>
          <Exception name="Ambient"/>
          <Exception name="Diffuse"/>
          <Exception name="Pickable"/>
        </ShareProperties>
        <ExposedProperties>
          <PropertyGroup label="Orthogonal Slices">
            <Property name="Slices" panel_visibility="default"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Representation" value="Orthogonal Slices"/>
            </Hints>
          </PropertyGroup>
        </ExposedProperties>
      </SubProxy>
      <RepresentationType subproxy="NonzeroVoxels" subtype="Surface" text="Voxels"/>
      <SubProxy>
        <Proxy name="NonzeroVoxels" proxygroup="representations" proxyname="StrandlineVoxels"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
          <Exception name="SuppressLOD"/>
        </ShareProperties>
        <ExposedProperties>
          <PropertyGroup label="Voxels">
            <Property name="Voxels" panel_visibility="default"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Representation" value="Voxels"/>
            </Hints>
          </PropertyGroup>
        </ExposedProperties>
      </SubProxy>
    </PVRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
