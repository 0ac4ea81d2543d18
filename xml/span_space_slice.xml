<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="SpanSpaceSlice" label="Span-Space Slice"
                 class="strandline.filters.span_space_slice.SpanSpaceSlice" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="Slice an unstructured grid fast enough to drag the plane through it.">
        Gives the same plane slices as Slice. The first time that the plane slides, it indexes the cells by their
        heights along the normal. From then on it visits only the cells that the plane cuts.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>A grid or a surface.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The size of the slice.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Origin Normal"/></Hints>
        <Documentation>In the GUI, follow the plane during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Origin" label="Origin" command="SetOrigin"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300" animateable="1">
        <BoundsDomain name="range" mode="normal" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>
          A point of the plane. It starts in the middle of an input that has been updated.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Normal" label="Normal" command="SetNormal"
                            number_of_elements="3" default_values="1 0 0" animateable="1">
        <Documentation>The direction across the plane. Its length does not matter.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="SliceOffsetValues" label="Slice Offset Values" command="SetValue" animateable="1"
                            number_of_elements="0" number_of_elements_per_command="1" repeat_command="1"
                            set_number_command="SetNumberOfContours" use_index="1">
        <BoundsDomain name="bounds" mode="magnitude">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>
          One slice is made at each of these distances from the plane, along the normal. An empty list means 0.
        </Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Plane" panel_widget="InteractivePlane">
        <Property function="Origin" name="Origin"/>
        <Property function="Normal" name="Normal"/>
        <Property function="Input" name="Input"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
