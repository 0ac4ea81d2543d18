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
        <InputArrayDomain name="input_array" attribute_type="any" number_of_components="1"/>
        <Documentation>A grid with a scalar array on its points or cells.</Documentation>
      </InputProperty>
      <StringVectorProperty name="ContourBy" label="Contour By" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Documentation>The scalar array to contour. A cell array is first averaged onto the points.</Documentation>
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
        <Plotable/>
        <Visibility replace_input="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
