<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="NearestCurves" label="Nearest Curves"
                 class="strandline.filters.nearest_curves.NearestCurves" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="Pick the whole curves nearest to a point.">
        Picks the k nearest curves, or all curves within a radius, by their exact distance from a point.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Streamlines, fibres or any other lines.</Documentation>
      </InputProperty>
      <IntVectorProperty name="Search" label="Search" command="SetSearch" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="K Nearest"/>
          <Entry value="1" text="Within Radius"/>
        </EnumerationDomain>
        <Documentation>Pick a fixed number of curves, or every curve within a distance.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfCurves" label="Number Of Curves" command="SetNumberOfCurves"
                         number_of_elements="1" default_values="25">
        <IntRangeDomain name="range" min="1"/>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="0"/></Hints>
        <Documentation>How many curves to pick.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius" number_of_elements="1" default_values="0">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.02">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>Curves that come at least this close are picked.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="QueryPoint" label="Query Point" command="SetQueryPoint"
                            number_of_elements="3" default_values="0 0 0">
        <BoundsDomain name="range" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>The point from which distances are measured.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Treat the halves and pieces of a line as one curve.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Query Point" panel_widget="InteractiveHandle">
        <Property function="WorldPosition" name="QueryPoint"/>
      </PropertyGroup>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Selection" index="1"/>
      <Hints><ShowInMenu category="Strandline"/></Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
