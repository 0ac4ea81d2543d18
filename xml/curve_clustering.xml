<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="CurveClustering" label="Curve Clustering" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.curve_clustering.CurveClustering">
      <Documentation short_help="Group whole curves of like shape and place.">
        Groups curves by QuickBundles, and marks those in small clusters as outliers. The second output holds the
        centroids, and the third the same as tubes that are sized by their clusters.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Streamlines, fibres or any other lines.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many clusters and outliers there are.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Threshold"/></Hints>
        <Documentation>In the GUI, follow the threshold during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="BulkBounds" command="GetBulkBounds" information_only="1" panel_visibility="never"/>
      <DoubleVectorProperty name="Threshold" label="Threshold" command="SetThreshold"
                            number_of_elements="1" default_values="-1e300">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.12" default_mode="mid">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          A curve joins a cluster if its mean distance from the centroid is under this. It starts at 6% of the input's
          longest side, which is about 10 mm in a human brain.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MinimumClusterSize" label="Minimum Cluster Size" command="SetMinimumClusterSize"
                         number_of_elements="1" default_values="1">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Curves in smaller clusters are outliers: they are faded, and get the id -1.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="RemoveOutliers" label="Remove Outliers" command="SetRemoveOutliers"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Leave the outliers out of the output.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfPoints" label="Number Of Points" command="SetNumberOfPoints"
                         number_of_elements="1" default_values="12" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2" max="10000"/>
        <Documentation>Curves are compared at this many evenly spaced points.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <OutputPort name="Curves" index="0"/>
      <OutputPort name="Centroids" index="1"/>
      <OutputPort name="Tubes" index="2"/>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
