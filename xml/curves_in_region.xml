<ServerManagerConfiguration>
  <ProxyGroup name="strandline_bases">
    <!-- A panel lists inherited properties first. So each form has its own copy of those that follow its region. -->
    <SourceProxy name="CurvesInRegionBase">
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Streamlines, fibres or any other lines.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many curves are selected.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Rule" label="Rule" command="SetRule"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Enters"/>
          <Entry value="1" text="Avoids"/>
          <Entry value="2" text="Either End"/>
          <Entry value="3" text="Both Ends"/>
          <Entry value="4" text="Stays Inside"/>
        </EnumerationDomain>
        <Documentation>
          What a curve must do to be picked. Its segments count, and not only its points.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Margin" label="Margin" command="SetMargin"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Grow the region by this distance, as for fibres that stop short of the cortex.</Documentation>
      </DoubleVectorProperty>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="filters">
    <SourceProxy name="CurvesInRegion" label="Curves In Region" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.curves_in_region.CurvesInRegion"
                 base_proxygroup="strandline_bases" base_proxyname="CurvesInRegionBase">
      <Documentation short_help="Pick the whole curves that enter or avoid a sphere or a box.">
        Picks curves by a sphere or a box that you drag. Apply it again for each further region. The second output is the
        same choice as a selection of the input's cells, and the third is the region's outline.
      </Documentation>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Center Radius Position Rotation Length"/></Hints>
        <Documentation>In the GUI, follow the region during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Region" label="Region" command="SetRegion"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Sphere"/>
          <Entry value="1" text="Box"/>
        </EnumerationDomain>
        <Documentation>
          The shape of the region.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="BulkBounds" command="GetBulkBounds" information_only="1" panel_visibility="never"/>
      <DoubleVectorProperty name="CenterRange" command="GetCenterRange" information_only="1"/>
      <DoubleVectorProperty name="Center" label="Center" command="SetCenter"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300">
        <DoubleRangeDomain name="first_choice" default_mode="min">
          <RequiredProperties><Property name="CenterRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <BoundsDomain name="second_choice" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>The sphere's centre. It starts on the curves, near the middle of the input.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius"
                            number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.06">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The sphere's radius. It starts at 6% of the input's longest side.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PositionRange" command="GetPositionRange" information_only="1"/>
      <DoubleVectorProperty name="Position" label="Position" command="SetPosition"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300">
        <DoubleRangeDomain name="first_choice" default_mode="min">
          <RequiredProperties><Property name="PositionRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <BoundsDomain name="second_choice" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>A corner of the box, as in Clip's box. The box starts where the sphere does.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Rotation" label="Rotation" command="SetRotation"
                            number_of_elements="3" default_values="0 0 0">
        <Documentation>The degrees by which the box is turned round that corner, about x, y and z.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Length" label="Length" command="SetLength"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.2">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>The box's sides. With one of them 0, it is a flat gate.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Sphere" panel_widget="InteractiveSphere">
        <Property function="Center" name="Center"/>
        <Property function="Radius" name="Radius"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Region" value="0"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Box" panel_widget="InteractiveBox">
        <Property function="Position" name="Position"/>
        <Property function="Rotation" name="Rotation"/>
        <Property function="Scale" name="Length"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Region" value="1"/>
        </Hints>
      </PropertyGroup>
      <IntVectorProperty name="Keep" label="Keep" command="SetKeep"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Selected Curves"/>
          <Entry value="1" text="All Curves"/>
          <Entry value="2" text="Near Parts"/>
          <Entry value="3" text="Between Parts"/>
        </EnumerationDomain>
        <Documentation>
          Output the picked curves, or all of them with the others faded, or only the picked curves' parts that are in the
          region, or the part of each between two labels or two visits. Keep all to go on to a Union.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="FadedOpacity" label="Faded Opacity" command="SetFadedOpacity"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Keep" value="1"/>
        </Hints>
        <Documentation>
          The opacity of the curves that were not picked. 0 derives it from how densely the curves fill a view.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Combine" label="Combine" command="SetCombine"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Replace"/>
          <Entry value="1" text="Union"/>
          <Entry value="2" text="Intersection"/>
          <Entry value="3" text="Difference"/>
        </EnumerationDomain>
        <Documentation>
          How to combine this choice with the Selected array of another such filter upstream. Difference is the
          input's choice less this one.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MinimumLength" label="Minimum Length" command="SetMinimumLength"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Shorter curves are never picked.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MaximumLength" label="Maximum Length" command="SetMaximumLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Longer curves are never picked. 0 sets no limit.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Result">
        <Property name="Keep"/>
        <Property name="FadedOpacity"/>
        <Property name="Combine"/>
        <Property name="MinimumLength"/>
        <Property name="MaximumLength"/>
        <Property name="JoinPieces"/>
      </PropertyGroup>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Selection" index="1"/>
      <OutputPort name="Region" index="2"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
    <SourceProxy name="CurvesInLabels" label="Curves In Labels" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.curves_in_region.CurvesInLabels"
                 base_proxygroup="strandline_bases" base_proxyname="CurvesInRegionBase">
      <Documentation short_help="Pick the whole curves that enter or avoid labels of an atlas, or a mask.">
        Picks curves by the voxels of a label volume or a mask. The second output is the same choice as a selection of the
        input's cells, and the third is the surface of those voxels.
      </Documentation>
      <InputProperty name="Volume" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkImageData"/><DataType value="vtkRectilinearGrid"/><DataType value="vtkStructuredGrid"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any-except-field" number_of_components="1"/>
        <Documentation>An atlas or a mask. Each of its cells or points, whichever has the values, is a voxel.</Documentation>
      </InputProperty>
      <StringVectorProperty name="AvailableLabels" command="GetAvailableLabels" information_only="1"/>
      <StringVectorProperty name="NamedLabels" label="Named Labels" command="AddNamedLabel"
                            clean_command="ClearNamedLabels" repeat_command="1" number_of_elements="0"
                            number_of_elements_per_command="2" element_types="2 0">
        <ArraySelectionDomain name="names">
          <RequiredProperties><Property name="AvailableLabels" function="ArrayList"/></RequiredProperties>
        </ArraySelectionDomain>
        <Hints><NoDefault/><WidgetHeight number_of_rows="8"/></Hints>
        <Documentation>Labels by name, if the volume has a table of names. They are added to Labels.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Labels" label="Labels" command="AddLabel" clean_command="ClearLabels"
                         repeat_command="1" number_of_elements="0" number_of_elements_per_command="1">
        <IntRangeDomain name="range"/>
        <Hints><NoDefault/><WidgetHeight number_of_rows="3"/></Hints>
        <Documentation>Labels by number. With none here and none named, every voxel that is not 0 counts.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Labels By Number">
        <Property name="Labels"/>
      </PropertyGroup>
      <IntVectorProperty name="MatchLabels" label="Match Labels" command="SetMatchLabels"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Any"/>
          <Entry value="1" text="All"/>
        </EnumerationDomain>
        <Documentation>
          Whether the labels are one region, or the rule must hold for each of them. To avoid them is the same either way.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="LabelArray" label="Label Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0"
                            default_values="0;0;0;0;" default_values_delimiter=";" panel_visibility="advanced">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Volume" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray/></Hints>
        <Documentation>The volume's array that holds the labels.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Keep" label="Keep" command="SetKeep"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Selected Curves"/>
          <Entry value="1" text="All Curves"/>
          <Entry value="2" text="Near Parts"/>
          <Entry value="3" text="Between Parts"/>
        </EnumerationDomain>
        <Documentation>
          Output the picked curves, or all of them with the others faded, or only the picked curves' parts that are in the
          region, or the part of each between two labels or two visits. Keep all to go on to a Union.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="FadedOpacity" label="Faded Opacity" command="SetFadedOpacity"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Keep" value="1"/>
        </Hints>
        <Documentation>
          The opacity of the curves that were not picked. 0 derives it from how densely the curves fill a view.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Combine" label="Combine" command="SetCombine"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Replace"/>
          <Entry value="1" text="Union"/>
          <Entry value="2" text="Intersection"/>
          <Entry value="3" text="Difference"/>
        </EnumerationDomain>
        <Documentation>
          How to combine this choice with the Selected array of another such filter upstream. Difference is the
          input's choice less this one.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MinimumLength" label="Minimum Length" command="SetMinimumLength"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Shorter curves are never picked.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MaximumLength" label="Maximum Length" command="SetMaximumLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Longer curves are never picked. 0 sets no limit.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Result">
        <Property name="Keep"/>
        <Property name="FadedOpacity"/>
        <Property name="Combine"/>
        <Property name="MinimumLength"/>
        <Property name="MaximumLength"/>
        <Property name="JoinPieces"/>
      </PropertyGroup>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Selection" index="1"/>
      <OutputPort name="Region" index="2"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
