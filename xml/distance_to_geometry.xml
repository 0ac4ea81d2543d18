<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="DistanceToGeometry" label="Distance To Geometry" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.distance_to_geometry.DistanceToGeometry">
      <Documentation short_help="Measure the exact distance to a surface, lines or points.">
        Gives each point of the input its distance to the target's polygons, segments and vertices, and the closest
        point on them. With an image grid as the input, the result is a distance field.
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
      <IntVectorProperty name="SignedDistance" label="Signed Distance" command="SetSignedDistance"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Measure to the boundary of the union of the target's closed surfaces and volumes, and make the distance
          negative inside it. An inner shell that faces the other way is a cavity.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
