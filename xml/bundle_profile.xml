<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="BundleProfile" label="Bundle Profile" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.bundle_profile.BundleProfile">
      <Documentation short_help="Chart a point array along a bundle.">
        Turns a bundle's curves alike, resamples each to the same number of nodes, and charts the mean of a point array at
        each node. The second output is the bundle's centre line, with the same arrays.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="point" optional="1"/>
        <Documentation>The curves of one bundle.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The number of curves, the axis that the nodes run along, and the mean distance from the centre line.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Array" label="Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray/></Hints>
        <Documentation>The point array to chart. Of a vector, its length is charted.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="NumberOfNodes" label="Number Of Nodes" command="SetNumberOfNodes"
                         number_of_elements="1" default_values="100">
        <IntRangeDomain name="range" min="2" max="10000"/>
        <Documentation>Each curve is read at this many evenly spaced points.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Orientation" label="Orientation" command="SetOrientation"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Alike"/>
          <Entry value="2" text="As Stored"/>
        </EnumerationDomain>
        <Documentation>
          Alike turns the curves so that all run up the bundle's main axis. Automatic does that for fibres, and leaves
          streamlines running with the flow.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Reverse" label="Reverse" command="SetReverse"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Number the nodes from the other end.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <OutputPort name="Profile" index="0"/>
      <OutputPort name="Centre Line" index="1"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <View type="XYChartView" port="0"/>
        <View type="None" port="1"/>
        <Representation view="XYChartView" port="0" type="BundleProfileChart"/>
        <Plotable/>
        <Visibility replace_input="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="representations">
    <!-- The usual line chart, except that it starts with the mean, and a deviation to either side, against the node. -->
    <ChartRepresentationProxy name="BundleProfileChart" class="vtkXYChartRepresentation"
                              base_proxygroup="representations" base_proxyname="XYChartRepresentation"
                              processes="client|dataserver|renderserver" post_creation="SetChartTypeToLine">
      <IntVectorProperty name="UseIndexForXAxis" command="SetUseIndexForXAxis" override="1"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the columns against the row number, not against the node.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="XArrayName" command="SetXAxisSeriesName" override="1"
                            number_of_elements="1" default_values="Node">
        <ChartSeriesListDomain name="array_list" hide_partial_arrays="1">
          <RequiredProperties>
            <Property function="Input" name="Input"/>
            <Property function="FieldDataSelection" name="AttributeType"/>
          </RequiredProperties>
        </ChartSeriesListDomain>
        <Documentation>The column along the horizontal axis.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="SeriesVisibility" command="SetSeriesVisibility" override="1"
                            clean_command="ClearSeriesVisibilities" repeat_command="1" element_types="2 0"
                            number_of_elements_per_command="2" number_of_elements="14" default_values_delimiter=" "
                            default_values="Node 0 Mean 1 StandardDeviation 0 Count 0 Lower 1 Upper 1 ArcLength 0">
        <ChartSeriesSelectionDomain name="array_list" hide_partial_arrays="0" default_mode="visibility">
          <RequiredProperties>
            <Property function="Input" name="Input"/>
            <Property function="FieldDataSelection" name="AttributeType"/>
          </RequiredProperties>
        </ChartSeriesSelectionDomain>
        <Hints><SeriesEditor supports_reordering="1"/><NoDefault/></Hints>
        <Documentation>The columns to draw.</Documentation>
      </StringVectorProperty>
    </ChartRepresentationProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
