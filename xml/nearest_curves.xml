<ServerManagerConfiguration>
  <ProxyGroup name="strandline_bases">
    <SourceProxy name="NearestCurvesBase">
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Streamlines, fibres or any other lines.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many curves are selected.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="QueryPoint Radius NumberOfCurves"/></Hints>
        <Documentation>In the GUI, follow the query point, the radius and the number of curves during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Search" label="Search" command="SetSearch"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="K Nearest"/>
          <Entry value="1" text="Within Radius"/>
        </EnumerationDomain>
        <Documentation>Pick a fixed number of curves, or every curve within a distance.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfCurves" label="Number Of Curves" command="SetNumberOfCurves"
                         number_of_elements="1" default_values="25">
        <IntRangeDomain name="range" min="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="0"/>
        </Hints>
        <Documentation>How many curves to pick. Ties go to the lowest id.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="BulkBounds" command="GetBulkBounds" information_only="1" panel_visibility="never"/>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius"
                            number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.04" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="1"/>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Keep" values="2 3"/>
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
        <Documentation>
          Curves that come at least this close are picked. It starts at 2% of the input's longest side. With a region as
          the query, 0 picks the curves that enter it.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="QueryAlong" label="Query Along" command="SetQueryAlong"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Point"/>
          <Entry value="1" text="Nearest Curve"/>
          <Entry value="2" text="Similar Shape"/>
        </EnumerationDomain>
        <Documentation>
          Measure from the query itself, or from the whole of the curve that is nearest to it. Similar Shape compares
          whole curves with that one, or with the query's own curves, by their mean direct-flip (MDF) distance.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfPoints" label="Number Of Points" command="SetNumberOfPoints"
                         number_of_elements="1" default_values="12" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2" max="10000"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="QueryAlong" value="2"/>
        </Hints>
        <Documentation>Similar Shape compares curves at this many evenly spaced points.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="CurvePart" label="Curve Part" command="SetCurvePart"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Anywhere"/>
          <Entry value="1" text="Either End"/>
          <Entry value="2" text="Both Ends"/>
          <Entry value="3" text="Entire Curve"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="QueryAlong" values="0 1"/>
        </Hints>
        <Documentation>Which part of a curve must be near the query. Similar Shape always takes all of it.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Keep" label="Keep" command="SetKeep"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Selected Curves"/>
          <Entry value="1" text="All Curves"/>
          <Entry value="2" text="Near Parts"/>
          <Entry value="3" text="Between Parts"/>
        </EnumerationDomain>
        <Documentation>
          Output the picked curves, or all of them with the others faded, or only the picked curves' parts within the
          radius, or the part of each between the first part of the query that it meets and the last. Keep all to go on to a
          Union.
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
      <IntVectorProperty name="Invert" label="Invert" command="SetInvert"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Pick the curves that do not match. This happens before Combine.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MinimumLength" label="Minimum Length" command="SetMinimumLength"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Shorter curves are never picked, and do not count towards Number Of Curves.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MaximumLength" label="Maximum Length" command="SetMaximumLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Longer curves are never picked, and do not count towards Number Of Curves. 0 sets no limit.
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
      <IntVectorProperty name="Method" label="Method" command="SetMethod"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Exact"/>
          <Entry value="1" text="CCH KD-Tree"/>
        </EnumerationDomain>
        <Documentation>
          The exact index, or the approximate tree of Lu et al. 2021, which can miss a curve.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Theta" label="Theta" command="SetTheta"
                            number_of_elements="1" default_values="0.05" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" value="1"/>
        </Hints>
        <Documentation>
          How far the CCH tree's straight pieces may stray from a curve, in mean segment lengths. Larger is faster,
          and misses more curves.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Lambda" label="Lambda" command="SetLambda"
                            number_of_elements="1" default_values="0" panel_visibility="advanced" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" value="1"/>
        </Hints>
        <Documentation>
          The weight of backtracking in the CCH tree's cost: more makes a shallower tree. 0 takes the paper's 3 for K
          Nearest and 2 for Within Radius.
        </Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Matching">
        <Property name="QueryAlong"/>
        <Property name="NumberOfPoints"/>
        <Property name="CurvePart"/>
      </PropertyGroup>
      <PropertyGroup label="Result">
        <Property name="Keep"/>
        <Property name="FadedOpacity"/>
        <Property name="Combine"/>
        <Property name="Invert"/>
        <Property name="MinimumLength"/>
        <Property name="MaximumLength"/>
      </PropertyGroup>
      <PropertyGroup label="Curves and Index" panel_visibility="advanced">
        <Property name="JoinPieces"/>
        <Property name="Method"/>
        <Property name="Theta"/>
        <Property name="Lambda"/>
      </PropertyGroup>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="filters">
    <SourceProxy name="NearestCurves" label="Nearest Curves" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.nearest_curves.NearestCurves"
                 base_proxygroup="strandline_bases" base_proxyname="NearestCurvesBase">
      <Documentation short_help="Pick the whole curves nearest to a point.">
        Picks the k nearest curves, or all curves within a radius, by the exact distance from a point to their segments.
        The second output is the same choice as a selection of the input's cells.
      </Documentation>
      <DoubleVectorProperty name="QueryPoint" label="Query Point" command="SetQueryPoint"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300">
        <BoundsDomain name="range" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <Documentation>
          The point from which distances are measured. It starts at the centre of an input that has been updated.
        </Documentation>
      </DoubleVectorProperty>
      <!-- A property belongs to the last group that lists it, and a group is shown through a property of its own. -->
      <PropertyGroup label="Query Sphere" panel_widget="InteractiveSphere">
        <Property function="Center" name="QueryPoint"/>
        <Property function="Radius" name="Radius"/>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="1"/>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Keep" values="2 3"/>
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Query Point" panel_widget="InteractiveHandle">
        <Property function="WorldPosition" name="QueryPoint"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Keep" values="0 1"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="0"/>
        </Hints>
      </PropertyGroup>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Selection" index="1"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
    <SourceProxy name="NearestCurvesWithCustomQuery" label="Nearest Curves With Custom Query" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.nearest_curves.NearestCurvesWithCustomQuery"
                 base_proxygroup="strandline_bases" base_proxyname="NearestCurvesBase">
      <Documentation short_help="Pick the whole curves near points, lines or regions.">
        Picks curves by their exact distance from another data set. Its vertices are points, its lines are curves, and
        its volume cells and closed surfaces are regions, inside which the distance is zero.
      </Documentation>
      <InputProperty name="Query" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The points, lines, surfaces or regions to measure from.</Documentation>
      </InputProperty>
      <IntVectorProperty name="MatchQuery" label="Match Query" command="SetMatchQuery"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Any"/>
          <Entry value="1" text="All"/>
        </EnumerationDomain>
        <Documentation>
          Whether a curve must match any or all of the query's separate points, lines and regions.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="CountCurves" label="Count Curves" command="SetCountCurves"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="For Each Part"/>
          <Entry value="1" text="In Total"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Search" value="0"/>
        </Hints>
        <Documentation>
          Whether Number Of Curves counts for each separate point, line or region, or for the query as a whole.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Parts of the Query">
        <Property name="MatchQuery"/>
        <Property name="CountCurves"/>
      </PropertyGroup>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Selection" index="1"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
