<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="SpanSpaceContour" label="Span-Space Contour"
                 class="strandline.filters.span_space_contour.SpanSpaceContour" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="Contour an unstructured grid fast enough to drag the isovalue.">
        Gives the same isosurfaces as Contour. The first time that the isovalue changes, it indexes the cells by their
        range of values. From then on it visits only the cells that the surface cuts.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="any_array" attribute_type="any-except-field"/>
        <InputArrayDomain name="input_array" attribute_type="any-except-field" number_of_components="1" optional="1"
                          auto_convert_association="1"/>
        <Documentation>A grid with an array on its points or cells.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The size of the surface.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Isovalue Percentile"/></Hints>
        <Documentation>In the GUI, follow the isovalue's slider during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="ContourBy" label="Contour By" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray followers="Isovalue Isosurfaces"/></Hints>
        <Documentation>
          The scalar array to contour, or part of a vector V, such as V_X or V_Magnitude. A cell array is first averaged
          onto the points.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="SliderScale" label="Slider Scale" command="SetSliderScale"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry text="Value" value="0"/>
          <Entry text="Percentile" value="1"/>
        </EnumerationDomain>
        <Documentation>
          Give the isovalue as a value, or as a percentile of the points' values. Percentiles suit an array whose range
          is set by a few extremes, such as the Q criterion.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Percentile" label="Percentile" command="SetPercentile"
                            number_of_elements="1" default_values="50" animateable="1">
        <DoubleRangeDomain name="range" min="0" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SliderScale" value="1"/>
        </Hints>
        <Documentation>
          On the percentile scale, the share of the points that lie below the isovalue. Summary shows that value.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="UseSlider" label="Use Slider" command="SetUseSlider"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SliderScale" value="0"/>
        </Hints>
        <Documentation>
          Set one isovalue with a slider, in place of the list. A filter made from the menu starts with this on.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Isovalue" label="Isovalue" command="SetIsovalue"
                            number_of_elements="1" default_values="-1e300" animateable="1">
        <ArrayRangeDomain name="scalar_range" default_mode="mid">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
            <Property name="ContourBy" function="ArraySelection"/>
          </RequiredProperties>
        </ArrayRangeDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="UseSlider" value="1"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SliderScale" value="0"/>
        </Hints>
        <Documentation>The value at which to contour when Use Slider is on.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Isosurfaces" label="Isosurfaces" command="SetValue" animateable="1"
                            number_of_elements="0" number_of_elements_per_command="1" repeat_command="1"
                            set_number_command="SetNumberOfContours" use_index="1">
        <ArrayRangeDomain name="scalar_range">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
            <Property name="ContourBy" function="ArraySelection"/>
          </RequiredProperties>
        </ArrayRangeDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="UseSlider" value="0"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SliderScale" value="0"/>
        </Hints>
        <Documentation>The values at which to contour. An empty list means the middle of the range.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="ComputeNormals" label="Compute Normals" command="SetComputeNormals"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Add the point array Normals, for smooth shading. They point towards lower values.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ComputeScalars" label="Compute Scalars" command="SetComputeScalars"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Keep the contoured array in the output, where it holds each point's isovalue.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="OutputPointsPrecision" label="Output Points Precision" command="SetOutputPointsPrecision"
                         number_of_elements="1" default_values="2" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry text="Single" value="0"/>
          <Entry text="Double" value="1"/>
          <Entry text="Same as input" value="2"/>
        </EnumerationDomain>
        <Documentation>The type in which the output's points are stored.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="PointMergeMethod" label="Point Merge Method" command="SetPointMergeMethod"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry text="Uniform Binning" value="0"/>
          <Entry text="Octree Binning" value="1"/>
          <Entry text="Don't Merge Points" value="2"/>
        </EnumerationDomain>
        <Documentation>For scripts written for Contour. Points are always merged; the last choice warns.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="GenerateTriangles" label="Generate Triangles" command="SetGenerateTriangles"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>For scripts written for Contour. Polygons are always triangles; off warns.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ComputeGradients" label="Compute Gradients" command="SetComputeGradients"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>For scripts written for Contour. No gradients are computed; on warns.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Isosurfaces">
        <Property name="SliderScale"/>
        <Property name="Percentile"/>
        <Property name="UseSlider"/>
        <Property name="Isovalue"/>
        <Property name="Isosurfaces"/>
      </PropertyGroup>
      <PropertyGroup label="Output Arrays">
        <Property name="ComputeNormals"/>
        <Property name="ComputeScalars"/>
        <Property name="OutputPointsPrecision"/>
      </PropertyGroup>
      <PropertyGroup label="Accepted From Contour">
        <Property name="PointMergeMethod"/>
        <Property name="GenerateTriangles"/>
        <Property name="ComputeGradients"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
