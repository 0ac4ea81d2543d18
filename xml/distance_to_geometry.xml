<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="DistanceToGeometry" label="Distance To Geometry" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.distance_to_geometry.DistanceToGeometry">
      <Documentation short_help="Measure the exact distance to a surface, lines or points.">
        Gives each point of the input its distance to the target's polygons, segments and vertices, and the closest
        point on them. With a scan as the input, the result is a deviation map, and with an image grid a distance field.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The points to measure from: any data set, such as an image grid.</Documentation>
      </InputProperty>
      <InputProperty name="Target" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The geometry to measure to. A volume counts as its boundary.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The RMS distance, and the share of the points within the tolerance.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="SignedDistance" label="Signed Distance" command="SetSignedDistance"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Make the distance negative inside the target's solids, which may have holes, and behind its open skins, such
          as a terrain. An inner shell that faces the other way is a cavity.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SignFrom" label="Sign From" command="SetSignFrom" number_of_elements="1"
                         default_values="-1" in_older_states="Closed Surfaces" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="All Surfaces"/>
          <Entry value="1" text="Closed Surfaces"/>
        </EnumerationDomain>
        <Documentation>
          Which surfaces have a negative side in a target that has both closed and open ones. Older states take only the
          closed ones.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumDistance" label="Maximum Distance" command="SetMaximumDistance"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Points that are farther from the target, such as clutter, get NaN and stay out of the figures. 0 is no limit.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Tolerance" label="Tolerance" command="SetTolerance"
                            number_of_elements="1" default_values="-1" unset_when="negative">
        <Documentation>
          The distance, to either side, up to which a point counts as on the target. A negative value takes a thousandth
          of the target's diagonal.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="AddVertices" label="Add Vertices" command="SetAddVertices"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Give a cloud that has no cells, or only poly-vertices, one vertex per point, so that Threshold can pick single
          points. It starts on in the GUI.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
