<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="ContourSpectrum" label="Contour Spectrum"
                 class="strandline.filters.contour_spectrum.ContourSpectrum" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="Chart the size of the isosurface against the isovalue.">
        For evenly spaced isovalues, gives the number of cut cells, the area of the isosurface and the volume on either
        side of it, without making any surface. Peaks and plateaus show which isovalues are worth contouring.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="any_array" attribute_type="any-except-field"/>
        <InputArrayDomain name="input_array" attribute_type="any-except-field" number_of_components="1" optional="1"
                          auto_convert_association="1"/>
        <Documentation>A grid with an array on its points or cells.</Documentation>
      </InputProperty>
      <StringVectorProperty name="ContourBy" label="Contour By" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray/></Hints>
        <Documentation>
          The scalar array to contour, or part of a vector. A cell array is first averaged onto the points.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="NumberOfSamples" label="Number Of Samples" command="SetNumberOfSamples"
                         number_of_elements="1" default_values="256">
        <IntRangeDomain name="range" min="2" max="10000"/>
        <Documentation>How many isovalues to measure, from the lowest value of the array to the highest.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Spectrum">
        <Property name="ContourBy"/>
        <Property name="NumberOfSamples"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <View type="XYChartView"/>
        <Representation view="XYChartView" port="0" type="ContourSpectrumChart"/>
        <Plotable/>
        <Visibility replace_input="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="representations">
    <!-- The usual line chart, except that it starts with the cut cells drawn against the isovalue. -->
    <ChartRepresentationProxy name="ContourSpectrumChart" class="vtkXYChartRepresentation"
                              base_proxygroup="representations" base_proxyname="XYChartRepresentation"
                              processes="client|dataserver|renderserver" post_creation="SetChartTypeToLine">
      <IntVectorProperty name="UseIndexForXAxis" command="SetUseIndexForXAxis" override="1"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the columns against the row number, not against the isovalue.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="XArrayName" command="SetXAxisSeriesName" override="1"
                            number_of_elements="1" default_values="Isovalue">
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
                            number_of_elements_per_command="2" number_of_elements="12" default_values_delimiter=" "
                            default_values="Isovalue 0 CutCells 1 CellsBelow 0 Area 0 VolumeBelow 0 VolumeAbove 0">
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
